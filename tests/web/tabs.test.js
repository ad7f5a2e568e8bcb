// Search, and the tabs beside the map: a figure means what its label says.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { api, exampleMap, figureOf, landmarks, openTab, press, serve, visit } from "./harness.js";
import { officeMap } from "./office.js";

test("search finds any text, and every view marks the node", async (t) => {
  const url = await serve(t);
  await visit(`${url}#/maps/${await officeMap(url)}/locations`, async (page) => {
    for (const [typed, name] of [
      ["jose", "José García"],
      ["lee ann", "Ann Lee"],
      ["user7@", "Person 7"],
    ]) {
      await page.getByRole("combobox", { name: "Find a node" }).fill(typed);
      await page.getByRole("listbox").getByRole("option", { name }).click();
      await page.locator(".chosen-node").getByText(name).waitFor();
    }
    await page.locator(".panel").getByText("user7@example.org").waitFor();
    await openTab(page, "Network");
    await page.getByRole("img", { name: "with Person 7 marked" }).waitFor();
  });
});

test("a described node is placed, with its reasons and its like", async (t) => {
  const url = await serve(t);
  await visit(
    `${url}#/maps/${await officeMap(url)}/place`,
    async (page) => {
      await page.getByLabel("team").fill("Sales");
      await page.getByLabel("site").fill("moon");
      await page.getByLabel("Links to").fill("p11\np12\n");
      await page.getByRole("button", { name: "Place it" }).click();
      const placed = page.locator(".placing");
      await placed.locator(".callout").getByText("sales").waitFor();
      await placed.getByText("Its “team” is “Sales”").waitFor();
      await placed.getByText(/Not used.*“moon”/).waitFor();
      await placed.locator(".list").getByText("Person 0").waitFor();

      await page.getByLabel("Links to").fill("nobody");
      await page.getByRole("button", { name: "Place it" }).click();
      await placed.getByText("which is not a node").waitFor();
    },
    { refusals: [422] },
  );
});

/** The least contrast, as WCAG defines it, of a cell's figure at any heat. */
async function leastContrast() {
  const { matrix } = await import("./explorer/views/matrix.js");
  const [table] = matrix({
    rows: Array.from({ length: 101 }, () => ""),
    columns: [{ index: 0, name: "", color: "#000000" }],
    cell: (row) => ({ heat: row / 100, text: "" }),
    scale: [],
  });
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  function luminance(color) {
    pen.fillStyle = color;
    pen.fillRect(0, 0, 1, 1);
    const [red, green, blue] = [...pen.getImageData(0, 0, 1, 1).data].map(
      (byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4,
    );
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  }
  const cells = [...document.body.appendChild(table).querySelectorAll("tbody td")];
  const ratios = cells.map((cell) => {
    const { color, backgroundColor } = getComputedStyle(cell);
    const ratio = luminance(color) / luminance(backgroundColor);
    return Math.max(ratio, 1 / ratio);
  });
  const scrollsInside = table.scrollHeight > table.clientHeight;
  table.remove();
  return { contrast: Math.min(...ratios), scrollsInside };
}

test("Attributes shows real shares, filters as one types, and can be read", async (t) => {
  const url = await serve(t);
  await visit(`${url}#/maps/${await officeMap(url)}/attributes`, async (page) => {
    await page.getByRole("rowheader", { name: "site: north" }).waitFor();
    await page.getByLabel("Filter").pressSequentially("team: sales");
    await page.waitForFunction(() => document.querySelectorAll(".matrix tbody tr").length === 1);
    const shares = await page.locator(".matrix tbody td").allInnerTexts();
    assert.deepEqual(shares.sort(), ["0%", "100%"]);

    for (const theme of ["light", "dark"]) {
      const { contrast, scrollsInside } = await page.evaluate(leastContrast);
      assert.ok(contrast >= 4.5, `${theme}: ${contrast}`);
      assert.equal(scrollsInside, false);
      await press(page, "Switch between light and dark");
    }
    const small = await page.evaluate(async () => {
      const { percent, times, twoPlaces, whole } = await import("./explorer/core/format.js");
      return [percent(0.002), percent(0.998), times(0.004), twoPlaces(0.001), whole(0.3), whole(0)];
    });
    assert.deepEqual(small, ["<1%", ">99%", "0.004×", "<0.01", "<1", "0"]);
  });
});

test("colours and the number of roads hold across axes, tabs and zooms", async (t) => {
  const url = await serve(t);
  const map = await officeMap(url, { max_landmarks: 3 });
  await visit(`${url}#/maps/${map}/locations?color=site&x=0&y=0&roads=0`, async (page) => {
    const south = page.locator(".keys .chip", { hasText: "south" }).locator(".swatch");
    const color = () => south.evaluate((swatch) => getComputedStyle(swatch).backgroundColor);
    const atFirst = await color();
    await page.getByLabel("Across").selectOption("1");
    await page.getByLabel("Up", { exact: false }).first().selectOption("1");
    assert.equal(await color(), atFirst);

    await openTab(page, "Map");
    const count = (await api(url, `maps/${map}`)).landmarks.length;
    await landmarks(page, count);
    await page.locator(".landmark").first().click();
    await press(page, "Zoom in");
    await landmarks(page, count + 1);
    assert.equal(await page.getByLabel("Number of roads shown").inputValue(), "0");
    await openTab(page, "Fit");
    await page.getByText("This is a zoom").waitFor();
    await page.getByRole("heading", { name: "What counted, and what did not" }).waitFor();
  });
});

test("Compare gives no agreement to an unrelated column of many values", async (t) => {
  const url = await serve(t);
  // Four separate groups. Each desk has three nodes, dealt with no regard to the groups.
  const ids = Array.from({ length: 600 }, (_, id) => id);
  const hash = (id) => createHash("sha256").update(String(id)).digest("hex");
  const dealt = ids.toSorted((a, b) => hash(a).localeCompare(hash(b)));
  const links = ids.flatMap((id) =>
    [1, 7, 19, 31, 53, 67].map((step) => `n${id},n${(id + 4 * step) % 600}`),
  );
  const nodes = dealt.map((id, place) => `n${id},group ${id % 4},desk ${place % 200}`);
  const body = new FormData();
  body.append("edges", new Blob([["source,target", ...links].join("\n")]), "links.csv");
  body.append("nodes", new Blob([["id,group,desk", ...nodes].join("\n")]), "nodes.csv");
  let job = await (
    await fetch(`${url}maps?landmarks=4&ignore=desk&mode=none`, { method: "POST", body })
  ).json();
  while (["queued", "running"].includes(job.status)) job = await api(url, `jobs/${job.id}?wait=50`);
  const { nmi } = await api(url, `maps/${job.map}/compare?column=desk`);
  assert.ok(nmi > 0.15, `chance alone gives ${nmi} unadjusted`);

  await visit(`${url}#/maps/${job.map}/compare`, async (page) => {
    assert.ok(Math.abs(await figureOf(page, "Agreement (AMI)")) < 0.03);
    await page.getByLabel("Column").selectOption("group");
    await page.getByText("This column was part of the fit").waitFor();
    assert.equal(await figureOf(page, "Agreement (AMI)"), 1);
  });
});

test("hubs leave the typical members room in Locations", async (t) => {
  const url = await serve(t);
  const map = await officeMap(url);
  const steps = async (page) => {
    // The first node becomes a hub of both landmarks.
    await page.route("**/scatter?*", async (route) => {
      const json = await (await route.fetch()).json();
      Object.assign(json.points[0], { x: 90, y: 90 });
      await route.fulfill({ json });
    });
    await page.goto(`${url}#/maps/${map}/locations`);
    await page.locator(".plot").getByText("Log scale").first().waitFor();
    const [hub, ...others] = await page
      .locator(".plot .dot")
      .evaluateAll((dots) =>
        dots.map((dot) => dot.transform.baseVal[0].matrix).map(({ e, f }) => [e, f]),
      );
    for (const axis of [0, 1]) {
      const places = others.map((place) => place[axis]);
      const span = (all) => Math.max(...all) - Math.min(...all);
      assert.ok(span(places) > 0.2 * span([...places, hub[axis]]));
    }
  };
  await visit(url, steps);
});

test("every tab is in sight on a laptop, and in a narrower window", async (t) => {
  const url = await serve(t);
  await visit(`${url}#/maps/${await officeMap(url)}/fit`, async (page) => {
    await page.getByRole("link", { name: "Trust", exact: true }).waitFor();
    for (const width of [1280, 900]) {
      await page.setViewportSize({ width, height: 760 });
      const isCut = (tabs) => tabs.scrollWidth > tabs.clientWidth;
      assert.equal(await page.locator(".tabs").evaluate(isCut), false, `at ${width}`);
    }
  });
});

test("Fit marks the number that Auto chose", async (t) => {
  await visit(await exampleMap(await serve(t), { landmarks: "auto" }), async (page) => {
    await openTab(page, "Fit");
    await page.locator(".plot .chosen").waitFor();
    await page.getByText(/^Chose \d+ landmarks/).waitFor();
  });
});

test("Trust shows a check that is under way, and deleting warns of it", async (t) => {
  const url = await serve(t);
  const map = await officeMap(url);
  const job = await api(url, `maps/${map}/trust`, "POST", { runs: 2 });
  const steps = async (page) => {
    // The check would end before the page has loaded, so the server's answers are held back.
    const asRunning = { ...job, status: "running", progress: { stage: "refit", fraction: 0.5 } };
    const unchecked = { ...(await api(url, `maps/${map}`)), trust: null };
    await page.route("**/jobs?*", (route) => route.fulfill({ json: { items: [asRunning] } }));
    await page.route(`**/maps/${map}`, (route) => route.fulfill({ json: unchecked }));
    const events = new Promise((resolve) => page.route("**/events", resolve));
    await page.goto(`${url}#/maps/${map}/trust`);
    await page.getByText("Fitting again").waitFor();
    await press(page, "Delete this map");
    await page.getByRole("dialog").getByText("is under way").waitFor();
    await page.keyboard.press("Escape");

    await page.unroute(`**/maps/${map}`);
    await (await events).continue();
    await page.locator(".verdict").waitFor();
  };
  await visit(url, steps);
});
