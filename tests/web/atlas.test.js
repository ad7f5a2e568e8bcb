// The atlas: from landmarks to regions to nodes.

import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { api, atRest, exampleMap, landmarks, press, serve, visit } from "./harness.js";

const PHONE = { viewport: { width: 375, height: 740 }, hasTouch: true, isMobile: true };

/** The example with its atlas, and the largest of its landmarks that has regions. */
async function example(t) {
  const url = await serve(t);
  const address = await exampleMap(url, { landmarks: 5 });
  const map = `maps/${address.split("/").at(-1)}`;
  const job = await api(url, `${map}/atlas`, "POST");
  await api(url, `jobs/${job.id}?wait=50`);
  const { items: regions } = await api(url, `${map}/atlas/regions`);
  const [divided] = regions.filter(({ children }) => children > 0).sort((a, b) => b.size - a.size);
  return {
    url,
    address,
    map,
    divided,
    children: regions.filter(({ parent }) => parent === divided.path),
  };
}

/** The pairs of names that touch, measured from the drawn text. */
function collisions() {
  const root = document.querySelector("netland-map").shadowRoot;
  const lines = [...root.querySelectorAll(".caption text, .label text, .tag text")];
  const boxes = lines.map((line) => line.getBoundingClientRect());
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  return lines.flatMap((line, index) =>
    lines
      .slice(0, index)
      .filter((other, at) => other.parentNode !== line.parentNode && meet(boxes[index], boxes[at]))
      .map((other) => [line.textContent, other.textContent]),
  );
}

const captions = (page) =>
  page
    .locator(".names .caption")
    .evaluateAll((all) => all.map((it) => [it.textContent, it.getBoundingClientRect().x]));

test("scrolling opens a landmark into regions and then nodes, and the address holds the view", async (t) => {
  const url = await serve(t);
  await visit(await exampleMap(url, { landmarks: 5 }), async (page) => {
    await atRest(page);
    const [{ id }] = (await api(url, "maps")).items;
    const { items } = await api(url, `maps/${id}/atlas/regions`);
    assert.equal(
      await page.locator(".names .caption").count(),
      0,
      "the whole map shows landmarks alone",
    );

    const leaf = items.find(({ parent, children }) => parent !== null && children === 0);
    await page.locator(`[data-landmark="${parseInt(leaf.path)}"] .body`).hover();
    const kinds = new Set();
    for (let turn = 0; turn < 12 && !kinds.has("caption node"); turn++) {
      await page.mouse.wheel(0, -150);
      await page.waitForURL(
        (
          (before) => (now) =>
            now.href !== before
        )(page.url()),
      );
      await atRest(page);
      assert.deepEqual(await page.evaluate(collisions), []);
      const shown = await page
        .locator(".names .caption")
        .evaluateAll((all) => all.map((it) => it.classList.value));
      for (const kind of shown) kinds.add(kind);
    }
    assert.equal([...kinds][0], "caption title");
    assert.ok(kinds.has("caption node"));

    const before = new Map(await captions(page));
    await page.reload();
    await page.locator(".caption.node").first().waitFor();
    await atRest(page);
    const again = (await captions(page)).filter(([name, x]) => Math.abs(before.get(name) - x) < 2);
    assert.ok(again.length >= 0.8 * before.size);
  });
});

test("a region is selected, explained, renamed and exported, and a search flies to a node", async (t) => {
  const { url, address, map, divided, children } = await example(t);
  await visit(address, async (page) => {
    await atRest(page);
    await page.locator(`[data-landmark="${divided.path}"] .body`).click();
    const panel = page.getByRole("complementary");
    await panel.locator(`a[href*="region=${children[0].path}"]`).click();
    await panel.getByText(`${children[0].size} nodes`).waitFor();
    await page.locator(".region-path").getByText(children[0].name).waitFor();

    await press(page, "Rename or add a note");
    await page.getByRole("textbox", { name: "Name" }).fill("<b>Harbour</b>");
    await press(page, "Save");
    await page.locator(".region-path").getByText("<b>Harbour</b>").waitFor();
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Members")]);
    const rows = (await (await download.createReadStream()).toArray()).join("").trim().split("\n");
    assert.equal(rows.length, 1 + children[0].size);

    const [node] = (await api(url, `${map}/atlas/nodes?region=${children[1].path}`)).items;
    await page.getByRole("combobox", { name: "Find a node" }).fill(node.id);
    await page.keyboard.press("Enter");
    await page.locator(".region-path").getByText(children[1].name).waitFor();
    await atRest(page);
    const [pin, frame] = [
      await page.locator(".pin .marker").evaluate((it) => it.getBoundingClientRect().toJSON()),
      await page.locator(".surface").boundingBox(),
    ];
    const middle = [frame.x + frame.width / 2, frame.y + frame.height / 2];
    assert.ok(Math.hypot(pin.x + pin.width / 2 - middle[0], pin.y + pin.height - middle[1]) < 4);

    await page.keyboard.press("Escape");
    await page.locator(".pin .marker").waitFor({ state: "detached" });
    await page.mouse.click(...middle);
    await panel.getByRole("heading", { name: node.label, exact: true }).waitFor();
  });
});

test("on a phone a tap shows its explanation, and no label is nearer to another disc", async (t) => {
  const address = await exampleMap(await serve(t), { landmarks: 12 });
  const misplaced = () =>
    [...document.querySelector("netland-map").shadowRoot.querySelectorAll(".labels > g")].filter(
      (label) => {
        const box = label.querySelector("rect").getBoundingClientRect();
        const gaps = [...label.getRootNode().querySelectorAll(".landmark .body")].map((disc) => {
          const { x, y, width } = disc.getBoundingClientRect();
          const [cx, cy] = [x + width / 2, y + width / 2];
          const across = Math.max(box.left - cx, 0, cx - box.right);
          return Math.hypot(across, Math.max(box.top - cy, 0, cy - box.bottom)) - width / 2;
        });
        const isTied = label.querySelector("path").getAttribute("d") !== "";
        return !isTied && gaps.indexOf(Math.min(...gaps)) !== Number(label.dataset.names);
      },
    ).length;
  const steps = async (page) => {
    await atRest(page);
    assert.ok((await page.locator(".label").count()) >= 8);
    assert.equal(await page.evaluate(misplaced), 0);
    await page.locator(".landmark .body").first().tap();
    await page.locator(".way-back").waitFor();
    const { y, height } = await page.locator(".panel h1").boundingBox();
    assert.ok(y > 0 && y + height < PHONE.viewport.height);
  };
  await visit(address, steps, PHONE);
});

test("by keyboard the view follows the focus, and the panel is a few stops away", async (t) => {
  await visit(await exampleMap(await serve(t), { landmarks: 30 }), async (page) => {
    await landmarks(page, 30);
    await page.locator(".surface").focus();
    for (const key of ["+", "+", "+", "+", "Tab"]) await page.keyboard.press(key);
    const frame = await page.locator(".surface").boundingBox();
    for (let index = 1; index < 5; index++) {
      await page.keyboard.press("ArrowRight");
      await page.waitForFunction(
        ([wanted, { x, y, width, height }]) => {
          const { activeElement } = document.activeElement.shadowRoot;
          const disc = activeElement.querySelector(".body").getBoundingClientRect();
          const [across, down] = [disc.x + disc.width / 2 - x, disc.y + disc.height / 2 - y];
          const isSeen = across >= 0 && across <= width && down >= 0 && down <= height;
          return activeElement.dataset.landmark === String(wanted) && isSeen;
        },
        [index, frame],
      );
    }
    await atRest(page);
    for (let stop = 0; stop < 6; stop++) await page.keyboard.press("Tab");
    assert.ok(await page.evaluate(() => document.activeElement.closest(".panel") !== null));
  });
});

test("the report zooms from a file, and users' text stays text in it", async (t) => {
  const { url, map, children } = await example(t);
  const name = "</script><script>alert(1)</script>";
  await api(url, `${map}/atlas/regions/${children[0].path}`, "PATCH", { name });
  const [node] = (await api(url, `${map}/atlas/nodes?region=${children[0].path}`)).items;
  const folder = await mkdtemp(join(tmpdir(), "netland-report-"));
  t.after(() => rm(folder, { recursive: true }));
  for (const only of ["", `&region=${children[0].path}`]) {
    const file = join(folder, "report.html");
    await writeFile(file, await (await fetch(`${url}${map}/export?format=html${only}`)).text());
    await visit(pathToFileURL(file).href, async (page) => {
      await page.getByRole("combobox", { name: "Find a node" }).fill(node.label);
      await page.keyboard.press("Enter");
      await page.locator(".region-path").getByText(name).waitFor();
      await page.locator(".pin .name").getByText(node.label, { exact: true }).waitFor();
    });
  }
});

test("the levels that are found show while the job goes on", async (t) => {
  const url = await serve(t);
  const address = await exampleMap(url, { landmarks: 2 });
  await visit(url, async (page) => {
    // The example is divided at once, so the job is made to seem under way.
    let isHeld = true;
    await page.route(/\/jobs\/[\w-]+(\/atlas)?\?/, async (route) => {
      const { pathname, search } = new URL(route.request().url());
      const job = await api(url, `jobs/${pathname.split("/")[2]}?wait=50`);
      if (pathname.endsWith("/atlas")) {
        const viewport = await api(url, `maps/${job.map}/atlas/viewport${search}`);
        return route.fulfill({ json: { found: { levels: 2, node_spacing: 0.001, viewport } } });
      }
      await new Promise((resolve) => setTimeout(resolve, 200));
      const running = { status: "running", progress: { stage: "divide", fraction: 0.4 } };
      return route.fulfill({ json: { ...job, ...(isHeld && running) } });
    });
    await page.goto(address);
    await page.getByText("40%").waitFor();
    await page.locator('[data-landmark="0"] .body').hover();
    await page.mouse.wheel(0, -300);
    await page.locator(".names .caption").first().waitFor();
    assert.ok(await page.getByText("Dividing the landmarks").isVisible());
    isHeld = false;
    await atRest(page);
  });
});
