// Selecting many nodes, colouring and filtering by a column, neighbourhoods and layers, in the explorer.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { api, atRest, exampleMap, mapOf, press, serve, visit } from "./harness.js";
import { lassoLeftHalf } from "./lasso.js";

const STILL = { reducedMotion: "reduce" };

async function savedIds(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "CSV")]);
  const rows = (await readFile(await download.path(), "utf8")).trim().split("\n").slice(1);
  return rows.map((row) => row.split(",")[0]);
}

const selected = (page, count) =>
  page.getByRole("heading", { name: `${count} nodes selected` }).waitFor();

/** Runs in the page: how many pixels of the painted map have each of these colours. */
function pixelsOf(canvas, colors) {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const counts = colors.map(() => 0);
  for (let at = 0; at < data.length; at += 4) {
    const place = colors.indexOf(`rgb(${data[at]}, ${data[at + 1]}, ${data[at + 2]})`);
    if (place >= 0) counts[place] += 1;
  }
  return counts;
}

test("a lasso and Shift select nodes that are not drawn, to be explained, saved and pinned", async (t) => {
  const url = await serve(t);
  const address = await exampleMap(url, { landmarks: 5 });
  const map = `maps/${address.split("/").at(-1)}`;
  const steps = async (page) => {
    await atRest(page);
    const left = await lassoLeftHalf(url, map, page);
    await left.draw();
    const caught = await savedIds(page);
    left.check(caught);
    await page.getByRole("heading", { name: "What sets them apart" }).waitFor();

    const [smallest] = (await api(url, map)).landmarks.sort((a, b) => a.size - b.size);
    await page.locator(`[data-landmark='${smallest.index}']`).click({ modifiers: ["Shift"] });
    await selected(page, caught.length + smallest.size);
    await page.reload();
    await press(page, "Pin…");
    await page.getByLabel("Name of the new landmark").fill("Chosen");
    await press(page, "Pin");
    await page.waitForURL((now) => !now.href.includes(map));
    const { pins } = await api(url, /maps\/[\w-]+/.exec(page.url())[0]);
    assert.equal(pins.count, caught.length + smallest.size);

    const neighbors = await api(url, `${map}/neighbors?id=p001`);
    await page.goto(`${address}?node=p001`);
    await press(page, "One step");
    await selected(page, neighbors.total + 1);
    await page.locator(".caption.node").first().waitFor();
    await press(page, "Two steps");
    await selected(
      page,
      (await api(url, `${map}/selection`, "POST", { nodes: ["p001"], steps: 2 })).size,
    );
  };
  await visit(address, steps, STILL);
});

test("closed regions show a column's mix, and a filter keeps some of its values", async (t) => {
  const url = await serve(t);
  const address = await exampleMap(url, { landmarks: 5 });
  const { items } = await api(url, `maps/${address.split("/").at(-1)}/values?column=track`);
  const steps = async (page) => {
    await atRest(page);
    await page.getByLabel("Colour by").selectOption("track");
    const key = page.getByRole("group", { name: "Colours" }).getByRole("button");
    await key.first().waitFor();
    assert.deepEqual(
      await key.allTextContents(),
      items.map(({ value, nodes }) => `${value ?? "Blank"}${nodes}`),
    );
    const colors = await key
      .locator(".swatch")
      .evaluateAll((all) => all.map((it) => getComputedStyle(it).backgroundColor));
    const painted = async () => {
      await atRest(page);
      const counts = await page.locator("canvas.terrain").evaluate(pixelsOf, colors);
      return counts.slice(0, 2).map((count) => count > 100);
    };
    assert.deepEqual(await painted(), [true, true]);

    await press(page, "Filter");
    await page.getByRole("checkbox", { name: items[1].value }).check();
    await page.keyboard.press("Escape");
    await page.getByText("Roads count all nodes").waitFor();
    assert.deepEqual(await painted(), [false, true]);
    await press(page, "Select these");
    await selected(page, items[1].nodes);
    await press(page, `Stop filtering by track: ${items[1].value}`);
    await selected(page, 370);
  };
  await visit(address, steps, STILL);
});

test("a chain of suppliers stands in layers, unless they are switched off", async (t) => {
  const url = await serve(t);
  const rows = ["source,target"];
  for (let a = 0; a < 30; a++)
    for (let b = 0; b < 10; b++) rows.push(`n${a},n${10 * Math.floor(a / 10) + 10 + b}`);
  const map = await mapOf(url, rows.join("\n"), "directed=true&landmarks=4");
  const levels = await Promise.all([0, 10, 20, 30].map((n) => api(url, `maps/${map}/nodes/n${n}`)));
  await visit(`${url}#/maps/${map}`, async (page) => {
    async function isDescending() {
      await atRest(page);
      const discs = levels.map(({ landmark }) =>
        page.locator(`[data-landmark='${landmark}'] .body`),
      );
      const boxes = await Promise.all(discs.map((disc) => disc.boundingBox()));
      return boxes.slice(1).every(({ y }, at) => y > boxes[at].y + boxes[at].height);
    }
    assert.equal(await isDescending(), true);
    await press(page, "Layers");
    await page.waitForURL(/layers=off/);
    assert.equal(await isDescending(), false);
  });
});
