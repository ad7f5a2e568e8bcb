// A node's links and suggestions, and the three lists.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { api, exampleMap, openTab, press, serve, visit } from "./harness.js";

test("learn the links from a node's panel, then read and save the lists", async (t) => {
  const url = await serve(t);
  const address = await exampleMap(url, { landmarks: 4 });
  const map = `maps/${address.split("/").at(-1)}`;
  await visit(`${address}?node=p001`, async (page) => {
    const section = (title) => page.locator(".section", { has: page.getByText(title) });
    const [neighbor] = (await api(url, `${map}/neighbors?id=p001`)).items;
    await section("Its neighbours").getByText(neighbor.label, { exact: true }).first().waitFor();

    await press(page, "Learn the links");
    await page.locator(".suggestion circle").first().waitFor();
    assert.equal(await page.locator(".suggestion").count(), 6);
    const [likeliest] = (await api(url, `${map}/links/missing?id=p001`)).items;
    await section("Links that it may lack").getByText(likeliest.reasons[0].text).first().waitFor();

    await openTab(page, "Links");
    for (const [name, path] of [
      ["Missing links", "links/missing"],
      ["Surprising links", "links/surprising"],
      ["Bridges", "bridges"],
    ]) {
      await page.getByLabel("List").selectOption(name);
      const [first] = (await api(url, `${map}/${path}`)).items;
      const row = page.getByRole("region", { name }).locator("tbody tr").first();
      await row.getByText(first.reasons[0].text).waitFor();
      const saved = page.waitForEvent("download");
      await press(page, "Save as a table");
      const [, line] = (await readFile(await (await saved).path(), "utf8")).split("\n");
      assert.ok(line.startsWith(`${first.source ?? first.id},`), line);
    }
  });
});
