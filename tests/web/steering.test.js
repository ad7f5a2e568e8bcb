// Correcting a map: moving nodes, answering questions, merging and undoing.

import assert from "node:assert/strict";
import { test } from "node:test";
import { api, exampleMap, press, serve, visit } from "./harness.js";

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
