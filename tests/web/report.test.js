// The HTML report, opened from a file with no network.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { api, atRest, exampleMap, mapOf, press, scratch, serve, visit } from "./harness.js";
import { lassoLeftHalf } from "./lasso.js";

const OFFLINE = { offline: true, reducedMotion: "reduce" };

async function report(t, url, map) {
  const file = join(await scratch(t), "report.html");
  await writeFile(file, await (await fetch(`${url}${map}/export?format=html`)).text());
  return pathToFileURL(file).href;
}

async function search(page, text) {
  await page.getByRole("combobox", { name: "Find a node" }).fill(text);
  await page.keyboard.press("Enter");
}

test("a report that is exported before the atlas answers as the server does", async (t) => {
  const url = await serve(t);
  const map = `maps/${(await exampleMap(url, { landmarks: 5 })).split("/").at(-1)}`;
  const file = await report(t, url, map);
  await api(url, `jobs/${(await api(url, `${map}/atlas`, "POST")).id}?wait=50`);
  const steps = async (page) => {
    const element = page.locator("netland-map");
    await element.scrollIntoViewIfNeeded();
    await atRest(page);
    const left = await lassoLeftHalf(url, map, page);
    await left.draw();
    await page.getByText(/^\d+ nodes selected$/).waitFor();
    left.check((await element.evaluate((it) => it.select(it.selection))).nodes);

    const ask = (request) => element.evaluate((it, given) => it.source.call(...given), request);
    const selection = { nodes: ["p001"], regions: ["1"], steps: 1, except: ["p002"] };
    const filter = { track: ["Lab", null] };
    const json = { ...selection, filter };
    const [inline, served] = await Promise.all([
      ask([`${map}/selection/nodes`, { json }]),
      api(url, `${map}/selection/nodes`, "POST", json),
    ]);
    assert.deepEqual(inline.ids.sort(), served.ids.sort());
    for (const color of ["position", "years", "interests"]) {
      const marking = { color, filter, selection };
      const [own, theirs] = await Promise.all([
        ask([`${map}/atlas/viewport`, { json: marking }]),
        api(url, `${map}/atlas/viewport?min_radius=0`, "POST", marking),
      ]);
      assert.deepEqual([own.values, own.tallies], [theirs.values, theirs.tallies]);
    }
    const query = { q: "lab 1", limit: 1000 };
    const found = await api(url, `${map}/nodes?${new URLSearchParams(query)}`);
    assert.equal((await ask([`${map}/nodes`, { query }])).total, found.total);

    await page.getByLabel("Colour by").selectOption("track");
    await page.getByRole("group", { name: "Colours" }).getByText("Theory").waitFor();
    await search(page, "p001");
    await press(page, "One step");
    const { total } = await api(url, `${map}/neighbors?id=p001`);
    await page.getByText(`${total + 1} nodes selected`).waitFor();
  };
  await visit(file, steps, OFFLINE);
});

test("a report finds a name without its accents, and flies to no other in place of one that it lacks", async (t) => {
  const url = await serve(t);
  // Of the leaves, which are more than a report holds, it keeps those with a second link.
  const leaves = Array.from({ length: 20_000 }, (_, at) => [`Curaçao,n1${at}`, `Aruba,n1${at}`]);
  const rows = ["source,target", "Curaçao,n1", ...leaves.flat()];
  const map = `maps/${await mapOf(url, rows.join("\n"), "landmarks=1")}`;
  const steps = async (page) => {
    await search(page, "n1");
    await page.getByText("20,000 of the 20,003 nodes, and none of them has that name").waitFor();
    assert.equal(await page.locator("netland-map").evaluate((it) => it.marker), null);
    await search(page, "curacao");
    await page.locator(".pin").getByText("Curaçao").waitFor();
    // The report breaks words anywhere, which the legend must not inherit.
    const legend = page.locator("netland-map .legend");
    assert.equal(await legend.evaluate((it) => getComputedStyle(it).overflowWrap), "normal");
  };
  await visit(await report(t, url, map), steps, OFFLINE);
});
