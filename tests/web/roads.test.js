// A road's panel and table give the real counts, by type too.

import assert from "node:assert/strict";
import { test } from "node:test";
import { api, figureOf, serve, visit } from "./harness.js";
import { LINKS, NODES, officeMap } from "./office.js";

test("a road says how many links it has, and of which types", async (t) => {
  const url = await serve(t);
  const [heading, ...rows] = LINKS.split("\n");
  const typed = rows.map((row, index) => `${row},${index < 30 ? "asks" : "thanks"}`);
  const body = new FormData();
  body.append("edges", new Blob([[`${heading},type`, ...typed].join("\n")]), "office.csv");
  body.append("nodes", new Blob([NODES]), "nodes.csv");
  const network = await (await fetch(`${url}networks`, { method: "POST", body })).json();
  let job = await api(url, "maps", "POST", { network: network.id, landmarks: 1 });
  while (["queued", "running"].includes(job.status)) job = await api(url, `jobs/${job.id}?wait=50`);
  const {
    roads: [road],
  } = await api(url, `maps/${job.map}`);
  assert.deepEqual(road.types, { asks: 30, thanks: rows.length - 30 });
  const { legend } = await api(url, `maps/${job.map}?type=asks`);
  assert.deepEqual([legend.links, legend.drawn_links], [30, 30]);

  await visit(`${url}#/maps/${job.map}/roads?measure=type:asks`, async (page) => {
    await page.getByRole("main").getByText("30", { exact: true }).first().click();
    await page.getByText(`members have ${rows.length} links with each other`).waitFor();
    const types = page.locator("section", { has: page.getByText("Types of link") }).last();
    assert.match(
      await types.innerText(),
      new RegExp(`thanks\\s+${rows.length - 30}\\s+asks\\s+30`),
    );
  });
});

test("a road's panel gives the probability at the strength that is chosen", async (t) => {
  const url = await serve(t);
  const map = await officeMap(url);
  await visit(`${url}#/maps/${map}/roads?road=0-1`, async (page) => {
    const shown = [];
    for (const c of ["0.5", "2"]) {
      await page.getByLabel("Strength of a member (c)").selectOption(c);
      await page.getByText(`Probability at c = ${c}`).waitFor();
      const { roads } = await api(url, `maps/${map}?c=${c}`);
      const { probability } = roads.find(({ source, target }) => source !== target);
      shown.push(await figureOf(page, "Probability at c"));
      assert.ok(Math.abs(shown.at(-1) - probability) < 0.01, `${shown} for ${probability}`);
    }
    assert.ok(shown[0] < shown[1] - 0.1, String(shown));
  });
});
