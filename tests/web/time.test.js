// A map with periods: the slider, the figure of flows, and a node's history.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { api, landmarks, openTab, press, serve, visit } from "./harness.js";

/** Two teams of eight meet in three years. In the last, three of the first have joined the second. */
async function mapByYear(url) {
  const rows = ["source,target,year"];
  for (const year of [2021, 2022, 2023]) {
    const team = (node) => node >= (year === 2023 ? 5 : 8);
    for (let a = 0; a < 16; a++)
      for (let b = 0; b < a; b++) if (team(a) === team(b)) rows.push(`p${a},p${b},${year}`);
  }
  const body = new FormData();
  body.append("edges", new Blob([rows.join("\n")]), "teams.csv");
  let job = await (
    await fetch(`${url}maps?period=1y&landmarks=2`, { method: "POST", body })
  ).json();
  while (["queued", "running"].includes(job.status)) job = await api(url, `jobs/${job.id}?wait=50`);
  assert.equal(job.status, "succeeded");
  return `${url}#/maps/${job.map}`;
}

test("a map is played through time, and its changes are explained", async (t) => {
  await visit(await mapByYear(await serve(t)), async (page) => {
    const discs = () =>
      page.locator(".landmark").evaluateAll((elements) =>
        elements.map((element) => ({
          place: element.getAttribute("transform"),
          radius: Number(element.querySelector(".body").getAttribute("r")),
        })),
      );
    await page.getByText("3 periods").waitFor();
    await press(page, "Play");
    await page.getByText("2021 16 nodes, 56 links").waitFor();
    const first = await discs();
    await page.waitForURL(/period=2/);
    await page.getByText("2023 16 nodes, 65 links").waitFor();
    const last = await discs();
    assert.deepEqual(
      last.map(({ place }) => place),
      first.map(({ place }) => place),
    );
    assert.equal(first[0].radius, first[1].radius);
    assert.notEqual(last[0].radius, last[1].radius);
    await press(page, "All time");

    await openTab(page, "Time");
    assert.equal(await page.locator(".sheet .change-list li").count(), 3);
    await page.locator(".alluvial .bar", { hasText: "2022" }).first().click();
    await page.getByText("No node changed landmark here.").waitFor();
    await page.getByRole("combobox", { name: "Period" }).selectOption("2023");
    await page.locator(".sheet").getByRole("link", { name: "p6" }).click();
    await page.getByRole("img", { name: "It has links in 3 of 3 periods." }).waitFor();
    await page.locator(".panel").getByText("In 2023, 10 of its 10 neighbours were in").waitFor();

    await openTab(page, "Map");
    await page.getByText("2023 16 nodes, 65 links").waitFor();
    await landmarks(page, 2);
    assert.doesNotMatch(page.url(), /at=/, "in one period, the map does not fly into a node");

    await page.getByLabel("Export").click();
    const saved = page.waitForEvent("download");
    await page.getByRole("button", { name: "landmark in each period" }).click();
    const rows = (await readFile(await (await saved).path(), "utf8")).trim().split("\n");
    assert.equal(rows.length, 1 + 3 * 16);
  });
});

test("while one period is shown, the marker, the panel, the legend and the roads are of it", async (t) => {
  const address = await mapByYear(await serve(t));
  await visit(`${address}?node=p6&period=0`, async (page) => {
    const marker = page.locator("netland-map .marker").first();
    const placeIn = async (label) => {
      await page.locator(".period-card").getByText(`In ${label}, p6 was in`).waitFor();
      await page.getByText(`Members and roads are those of ${label}.`).waitFor();
      return marker.getAttribute("transform");
    };
    const first = await placeIn("2021");
    await page.goto(`${address}?node=p6&period=2`);
    const last = await placeIn("2023");
    const places = (await landmarks(page, 2)).map(({ place }) => place);
    assert.deepEqual([first, last].sort(), places.sort());
    await page.getByText("The rest of this panel is about all time.").waitFor();

    await openTab(page, "Roads");
    await page.getByRole("heading", { name: "Who linked to whom in 2023" }).waitFor();
    await page.getByRole("combobox", { name: "Show" }).selectOption("links");
    await page.locator(".sheet").getByText("55", { exact: true }).first().waitFor();
    await openTab(page, "Compare");
    await page.getByText("and so is this tab").waitFor();
  });
});

test("a ribbon lists its movers in sight, and a click on one leaves the list", async (t) => {
  const address = `${await mapByYear(await serve(t))}/time`;
  const steps = async (page) => {
    await page.locator(".alluvial .change").dispatchEvent("click");
    await page.waitForURL(/left=\d&joined=\d/);
    assert.doesNotMatch(page.url(), /landmark=/);
    await page.waitForFunction(() => {
      const box = document.querySelector(".sheet .change-list li")?.getBoundingClientRect();
      return box && box.top > 0 && box.bottom < innerHeight;
    });
    const list = await page.locator(".sheet .change-list").elementHandle();
    await page.locator(".sheet").getByRole("link", { name: "p6" }).click();
    await page.getByRole("heading", { name: "p6" }).waitFor();
    assert.ok(await list.evaluate((element) => element.isConnected));
  };
  await visit(address, steps, { viewport: { width: 1360, height: 560 } });
});

test("the form offers the lengths that suit, and takes a length or a count", async (t) => {
  const url = await serve(t);
  const body = "source,target,date\na,b,2010-01-05\nb,c,2017-03-01\nc,a,2024-12-01\n";
  const { id } = await (await fetch(`${url}networks`, { method: "POST", body })).json();
  await visit(`${url}#/networks/${id}`, async (page) => {
    const length = page.locator("select[name=period]");
    await length.waitFor();
    const offered = await length.locator("option").evaluateAll((all) => all.map((it) => it.value));
    assert.deepEqual(offered, ["", "10y", "5y", "2y", "1y", "6mo", "3mo", "1mo", "1w"]);
    await page.getByText("Expert settings").click();
    await page.getByLabel("Number of equal periods").fill("2");
    await length.selectOption("5y");
    assert.equal(await page.getByLabel("Number of equal periods").inputValue(), "");
    await page.reload();
    await press(page, "Draw the map");
    await page.getByText("3 periods").waitFor();
  });
});
