// How the map is drawn.

import assert from "node:assert/strict";
import { test } from "node:test";
import { exampleMap, landmarks, openTab, press, serve, visit } from "./harness.js";

const PHONE = { width: 375, height: 740 };

/** The labels that touch another label, a landmark or the edge, measured from the drawn text. */
function collisions() {
  const root = document.querySelector("netland-map").shadowRoot;
  const boxes = (selector) =>
    [...root.querySelectorAll(selector)].map((it) => it.getBoundingClientRect());
  const lines = [...root.querySelectorAll(".label text")];
  const [frame] = boxes(".surface");
  const discs = boxes(".landmark .body");
  const faulty = lines.filter((line) => {
    const box = line.getBoundingClientRect();
    const meets = (other) =>
      box.left < other.right &&
      other.left < box.right &&
      box.top < other.bottom &&
      other.top < box.bottom;
    const covers = ({ x, y, width }) => {
      const [cx, cy] = [x + width / 2, y + width / 2];
      return (
        Math.hypot(
          Math.max(box.left - cx, 0, cx - box.right),
          Math.max(box.top - cy, 0, cy - box.bottom),
        ) <
        width / 2
      );
    };
    const strangers = lines.filter((other) => other.parentNode !== line.parentNode);
    const outside =
      box.left < frame.left ||
      box.right > frame.right ||
      box.top < frame.top ||
      box.bottom > frame.bottom;
    return (
      outside ||
      discs.some(covers) ||
      strangers.some((other) => meets(other.getBoundingClientRect()))
    );
  });
  return faulty.map((line) => line.textContent);
}

/** Notes every place where the newest landmark is drawn from now on. */
function recordPlaces() {
  const root = document.querySelector("netland-map").shadowRoot;
  window.places = new Set();
  const note = () =>
    window.places.add(root.querySelector("[data-landmark='5']")?.getAttribute("transform"));
  new MutationObserver(note).observe(root.querySelector(".landmarks"), {
    attributes: true,
    subtree: true,
  });
}

test("no label collides on a map of 30 landmarks, wide or narrow", async (t) => {
  const address = await exampleMap(await serve(t), { landmarks: 30 });
  await visit(address, async (page) => {
    await landmarks(page, 30);
    assert.ok((await page.locator(".label").count()) >= 27, "collisions are not avoided by hiding");
    assert.deepEqual(await page.evaluate(collisions), []);
  });
  const onPhone = async (page) => {
    await landmarks(page, 30);
    assert.deepEqual(await page.evaluate(collisions), []);
    for (const name of [
      "Roads",
      "Links",
      "Attributes",
      "Locations",
      "Network",
      "Compare",
      "Fit",
      "Trust",
    ]) {
      await openTab(page, name);
      const widths = await page
        .locator("html, main")
        .evaluateAll((all) => all.map((it) => it.scrollWidth));
      assert.deepEqual(widths, [PHONE.width, PHONE.width], name);
    }
  };
  await visit(address, onPhone, { viewport: PHONE, colorScheme: "dark" });
});

test("a child glides out of its parent, unless motion is unwanted", async (t) => {
  const address = await exampleMap(await serve(t), { landmarks: 5 });
  for (const reducedMotion of ["no-preference", "reduce"]) {
    const steps = async (page) => {
      await landmarks(page, 5);
      await page.evaluate(recordPlaces);
      await page.locator(".landmark").first().press("z");
      await landmarks(page, 6);
      const places = await page.evaluate(() => [...window.places].filter(Boolean));
      assert.equal(places.length > 1, reducedMotion !== "reduce");
    };
    await visit(address, steps, { reducedMotion });
  }
});

test("roads can be hidden, the map panned and scaled, and the theme switched", async (t) => {
  await visit(await exampleMap(await serve(t), { landmarks: 5 }), async (page) => {
    await landmarks(page, 5);
    await page.getByLabel("Number of roads shown").fill("2");
    await press(page, "Switch between light and dark");
    await page.reload();
    await landmarks(page, 5);
    assert.equal(await page.locator("[data-road]").count(), 2);
    assert.equal(await page.evaluate(() => getComputedStyle(document.body).colorScheme), "dark");

    const disc = page.locator(".landmark .body").first();
    const settled = async () => {
      await page.evaluate(() => new Promise(requestAnimationFrame));
      await landmarks(page, 5);
      return disc.boundingBox();
    };
    const before = await settled();
    await disc.hover();
    await page.mouse.down();
    await page.mouse.move(before.x + before.width / 2 + 50, before.y + before.height / 2);
    await page.mouse.up();
    assert.ok(Math.abs((await settled()).x - before.x - 50) <= 1);
    assert.doesNotMatch(page.url(), /landmark=/, "a drag selects nothing");
    await press(page, "Larger");
    assert.ok((await settled()).width > 1.3 * before.width);
    await press(page, "Show everything");
    assert.deepEqual(await settled(), before);
  });
});
