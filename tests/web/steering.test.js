// Correcting a map: moving nodes, answering questions, merging and undoing.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { api, exampleMap, openTab, press, serve, visit } from "./harness.js";

const MARKUP = "<img src=x onerror=alert(1)>";

const mapId = (page) => /maps\/([\w-]+)/.exec(page.url())[1];

/** Does what makes a new map, and gives that map once it is shown. */
async function step(url, page, action) {
  const before = mapId(page);
  await action();
  await page.waitForURL((address) => !address.href.includes(before));
  await page.locator(`.breadcrumb [aria-current][href*="${mapId(page)}"]`).waitFor();
  return api(url, `maps/${mapId(page)}`);
}

test("move nodes, answer questions, merge and undo", async (t) => {
  const url = await serve(t);
  await visit(await exampleMap(url, { landmarks: 4 }), async (page) => {
    const root = mapId(page);
    const [node] = (await api(url, `maps/${root}/nodes?landmark=0`)).items;
    const dialog = page.getByRole("dialog");

    await page.goto(`${page.url()}?node=${encodeURIComponent(node.id)}`);
    await press(page, "Move…");
    await dialog.getByLabel("Landmark", { exact: false }).first().selectOption("1");
    const moved = await step(url, page, () => press(page, "Move"));
    await page.getByText(`Pinned to “${moved.landmarks[1].name}”.`, { exact: true }).waitFor();
    await page.getByText(/\d+ nodes? moved\./).waitFor();
    await press(page, "Overview");

    await press(page, "Move nodes…");
    const { items } = await api(url, `maps/${root}/nodes?landmark=2&limit=2`);
    for (const { id } of items) {
      await dialog.getByLabel("Find nodes").fill(id);
      await page.waitForResponse((response) => response.url().includes("/nodes?q="));
      await dialog.getByRole("checkbox").first().check();
    }
    await dialog.getByLabel("Name of the new landmark").fill(MARKUP);
    const grown = await step(url, page, () => press(page, "Move"));
    assert.deepEqual([grown.landmarks[4].name, grown.pins.count], [MARKUP, 3]);

    await press(page, "Answer questions");
    const answer = page.getByRole("group", { name: "Answers" }).getByRole("button").first();
    await press(page, "Skip");
    await step(url, page, () => answer.click());
    assert.equal((await step(url, page, () => answer.click())).pins.count, 5);
    await press(page, "Done");

    const unmerged = mapId(page);
    await page.goto(`${url}#/maps/${unmerged}?landmark=3`);
    await press(page, "Merge with…");
    await dialog.getByLabel("With").selectOption("4");
    assert.equal((await step(url, page, () => press(page, "Merge"))).landmarks.length, 4);
    const undone = await step(url, page, () => page.getByRole("link", { name: "Undo" }).click());
    assert.equal(undone.id, unmerged);
  });
});

test("a step says what it did, and keeps the view", async (t) => {
  const url = await serve(t);
  await visit(await exampleMap(url, { landmarks: 4 }), async (page) => {
    const root = await api(url, `maps/${mapId(page)}`);
    const [node] = (await api(url, `maps/${root.id}/nodes?landmark=0`)).items;
    const at = [...root.landmarks[0].position, 0.3].join("_");
    await page.goto(`${page.url()}?node=${encodeURIComponent(node.id)}&at=${at}`);
    await press(page, "Move…");
    await page.getByRole("dialog").getByLabel("Landmark").first().selectOption("1");
    const moved = await step(url, page, () => press(page, "Move"));
    await page.locator(".surface.close:not([aria-busy=true])").waitFor();
    assert.match(page.url(), /[?&]at=/);
    await page.getByText(`was ${root.landmarks[0].name}`).first().waitFor();
    await press(page, "Overview");
    assert.match(moved.step.summary, /^Moved .+ to “/);
    await page.locator(".tree").getByRole("link", { name: moved.step.summary }).waitFor();
  });
});

test("a pinned column is no test, and other divisions can be crossed and opened", async (t) => {
  const url = await serve(t);
  const pairs = [...Array(120 * 120).keys()].map((at) => [Math.floor(at / 120), at % 120]);
  // Arithmetic on the two ends would plant further roles.
  const draw = (a, b) => createHash("sha256").update(`${a} ${b}`).digest()[0] / 256;
  const isLinked = ([a, b]) =>
    a < b && (Math.floor(a / 40) === Math.floor(b / 40) || (a % 2 === b % 2 && draw(a, b) < 1 / 3));
  const dorms = [...Array(120).keys()].map((node) => [node, `dorm ${Math.floor(node / 40)}`]);
  const body = new FormData();
  body.set(
    "edges",
    new File([["source,target", ...pairs.filter(isLinked)].join("\n")], "edges.csv"),
  );
  body.set("nodes", new File([["id,dorm", ...dorms].join("\n")], "nodes.csv"));
  const reply = await fetch(`${url}maps?pin_column=dorm&directed=false`, { method: "POST", body });
  const { map } = await api(url, `jobs/${(await reply.json()).id}?wait=50`);
  await visit(`${url}#/maps/${map}/compare`, async (page) => {
    await page.getByText("is no test").waitFor();
    assert.equal(await page.getByText("Agreement (AMI)").count(), 0);

    await openTab(page, "Divisions");
    await press(page, "Look for other divisions");
    const second = page.getByRole("article", { name: "Division 2" });
    await second.getByRole("button", { name: "Cross with this map" }).click();
    const table = page.getByRole("region", { name: "Nodes by their landmarks on both maps" });
    await table.waitFor();
    assert.deepEqual(await table.locator("tbody td").allTextContents(), Array(6).fill("20"));
    const opened = await step(url, page, () => second.getByRole("link", { name: "Open" }).click());
    assert.equal(opened.landmarks.length, 2);

    await page.goto(`${url}#/maps/${map}/divisions`);
    await second.waitFor();
    assert.ok((await fetch(`${url}maps/${opened.id}`, { method: "DELETE" })).ok);
    await page.reload();
    await page.getByText("There is no other division to show").waitFor();
    await press(page, "Look again");
    await second.waitFor();
  });
});
