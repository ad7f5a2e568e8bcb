// What an analyst does, from a file to an export.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { api, csv, exampleMap, landmarks, openTab, press, serve, visit } from "./harness.js";

const EXAMPLE = ["nodes", "edges"].map((name) => `examples/department/${name}.csv`);
const MARKUP = "<img src=x onerror=alert(1)>";

async function fit(page, count) {
  await press(page, "Choose a number");
  await page.getByLabel("Number of landmarks").fill(String(count));
  await press(page, "Draw the map");
  return landmarks(page, count);
}

async function find(page, text) {
  await page.getByRole("combobox", { name: "Find a node" }).fill(text);
  await page.getByRole("listbox").getByRole("option").first().click();
}

async function rename(page, name, note) {
  await press(page, "Rename or add a note");
  await page.getByRole("textbox", { name: "Name" }).fill(name);
  await page.getByRole("textbox", { name: "Note" }).fill(note);
  await press(page, "Save");
  await page.getByRole("heading", { name }).waitFor();
}

async function exported(page, name) {
  await page.getByLabel("Export").click();
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name }).click();
  return readFile(await (await download).path(), "utf8");
}

test("upload, fit, zoom twice, go back, search, rename, reload and export", async (t) => {
  const url = await serve(t);
  await visit(url, async (page) => {
    await page.locator("input[type=file]").setInputFiles(EXAMPLE);
    await page.getByLabel("Fit track").uncheck();
    await page.getByLabel("Kind of years").selectOption("text");
    const top = await fit(page, 5);
    assert.equal((await api(url, "networks")).total, 1, "the first guess is not left behind");
    const [{ params }] = (await api(url, "maps")).items;
    assert.deepEqual(params.ignore, ["track"]);

    await page.locator(".landmark").nth(1).click();
    await press(page, "Zoom in");
    const once = await landmarks(page, 6);
    for (const index of [0, 2, 3, 4]) {
      assert.equal(once[index].place, top[index].place);
      assert.equal(once[index].color, top[index].color);
      assert.equal(
        once[index].name.replace(/, \d+ members$/, ""),
        top[index].name.replace(/, \d+ members$/, ""),
      );
    }
    await page.locator(".landmark").nth(5).press("z");
    await landmarks(page, 7);
    const trail = page.getByRole("navigation", { name: "Zooms" }).getByRole("link");
    assert.equal(await trail.count(), 4);

    await page.locator(".landmark").nth(0).click();
    await page.goBack();
    assert.deepEqual(await landmarks(page, 6), once, "Back leaves the zoom, not the selection");
    await trail.nth(1).click();
    assert.deepEqual(await landmarks(page, 5), top);

    await find(page, "Lecturer 12");
    await page.locator(".pin").getByText("Lecturer 12").waitFor();
    await page.getByRole("heading", { name: "Its roles" }).waitFor();

    await press(page, "Show everything");
    await page.locator(".landmark").nth(0).click();
    await rename(page, "The many", "A note to keep");
    await page.reload();
    await page.getByText("A note to keep").waitFor();
    await page.locator(".labels").getByText("The many").waitFor();
    await page.locator(".pin").getByText("Lecturer 12").waitFor();

    assert.match(await exported(page, "SVG"), /<svg[^]*The many/);
    const rows = (await exported(page, "CSV")).trim().split("\n");
    assert.equal(rows.length, 1 + (await api(url, "networks")).items[0].nodes);
  });
});

test("the example is one click away, and every view of it has an address", async (t) => {
  const url = await serve(t);
  await visit(url, async (page) => {
    await press(page, "Explore the example");
    await landmarks(page, 5);

    await openTab(page, "Roads");
    assert.equal(await page.locator(".matrix tbody td").count(), 25);
    await page.getByLabel("Show").selectOption("lift");
    await page.reload();
    await page.getByRole("region", { name: "Lift over chance" }).locator(".hot").first().click();
    await page.getByText(/^1–12 of/).waitFor();
    await press(page, "Next page");
    await page.getByText(/^13–24 of/).waitFor();

    await openTab(page, "Attributes");
    await page.getByRole("rowheader", { name: "Student" }).waitFor();
    await openTab(page, "Locations");
    await page.getByLabel("Across").selectOption({ label: "Researcher" });
    await page.getByLabel("Colour by").selectOption("track");
    await page.locator(".keys").getByText("Theory").waitFor();
    await openTab(page, "Network");
    await page.getByText(/All \d+ nodes/).waitFor();
    await openTab(page, "Compare");
    await page.getByLabel("Column").selectOption("track");
    await page.getByRole("rowheader", { name: "Theory" }).waitFor();
    await openTab(page, "Fit");
    await page.getByText("The number was given").waitFor();
    await openTab(page, "Trust");
    await press(page, "Run the check");
    await page.getByRole("heading", { name: "Trustworthy", exact: true }).waitFor();
    await page.reload();
    await page.getByRole("heading", { name: "Trustworthy", exact: true }).waitFor();

    await page.getByRole("link", { name: "all networks" }).click();
    await page.locator(".library").getByRole("link", { name: "5 landmarks" }).click();
    await landmarks(page, 5);
  });
});

test("markup in ids, values, columns, names and notes stays text", async (t) => {
  const ids = [MARKUP, "..", "a/b?c#d", "e", "f", "g", "h", "i"];
  const links = ids
    .slice(0, 4)
    .flatMap((source) => ids.slice(4).map((target) => `${source},${target}`));
  const rows = ids.map((id, index) => `${id},${index < 4 ? MARKUP : "</svg>"}`);
  const files = [
    csv(`${MARKUP} edges.csv`, ["source,target", ...links].join("\n")),
    csv("nodes.csv", [`id,${MARKUP}`, ...rows].join("\n")),
  ];
  await visit(await serve(t), async (page) => {
    const assertInert = async () =>
      assert.equal(await page.locator("main img, .popup img").count(), 0);
    await page.locator("input[type=file]").setInputFiles(files);
    await page.getByRole("region", { name: "First nodes" }).getByText(MARKUP).first().waitFor();
    await assertInert();
    await fit(page, 2);

    for (const id of ids.slice(0, 3).reverse()) {
      await find(page, id);
      await page.locator(".panel").getByRole("heading", { name: id, exact: true }).waitFor();
    }
    await page.locator(".pin").getByText(MARKUP).waitFor();
    await press(page, "Show everything");
    await page.locator(".landmark").first().click();
    await rename(page, `${MARKUP}!`, MARKUP);
    for (const name of ["Roads", "Attributes", "Locations", "Network", "Compare", "Map"]) {
      await openTab(page, name);
      await assertInert();
    }
  });
});

test("the keyboard alone selects, zooms and searches", async (t) => {
  const steps = async (page) => {
    await landmarks(page, 5);
    await page.locator(".surface").focus();
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "Members" }).waitFor();
    await page.keyboard.press("z");
    await landmarks(page, 6);
    await page.keyboard.press("/");
    await page.keyboard.type("p001");
    await page.keyboard.press("Enter");
    await page.locator(".pin .marker").waitFor();
  };
  await visit(await exampleMap(await serve(t), { landmarks: 5 }), steps);
});
