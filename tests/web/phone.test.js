// What a small screen and the keyboard must not hide.

import assert from "node:assert/strict";
import { test } from "node:test";
import { atRest, exampleMap, landmarks, press, serve, visit } from "./harness.js";

const PHONE = { viewport: { width: 375, height: 740 }, hasTouch: true, reducedMotion: "reduce" };

/** Runs in the page: describes the focused control if it cannot be seen. */
function hiddenFocus() {
  const control = document.activeElement.shadowRoot?.activeElement ?? document.activeElement;
  if (control === document.body) return null;
  const { x, y, width, height } = control.getBoundingClientRect();
  const seen = [0.5, 0.1].map((part) =>
    control.getRootNode().elementFromPoint(x + width / 2, y + part * height),
  );
  const isSeen = width > 1 && seen.some((top) => control.contains(top));
  return isSeen ? null : control.outerHTML.slice(0, 120);
}

async function hiddenStops(page, count) {
  const hidden = [];
  for (let stop = 0; stop < count; stop++) {
    await page.keyboard.press("Tab");
    hidden.push(await page.evaluate(hiddenFocus));
  }
  return hidden.filter(Boolean);
}

test("a question is in sight, Skip keeps the focus, and Tab stops on nothing hidden", async (t) => {
  const address = await exampleMap(await serve(t), { landmarks: 40 });
  const steps = async (page) => {
    await atRest(page);
    await page.locator(".landmark").first().focus();
    for (let index = 0; index < 40; index++) {
      const shown = page.locator(`[data-names='${index}'], .stand-in .tag`);
      assert.equal(await shown.count(), 1, `landmark ${index} shows its name`);
      await page.keyboard.press("ArrowRight");
    }

    await press(page, "Answer questions");
    const { y, height } = await page.getByText(/^Where does/).boundingBox();
    assert.ok(y > 0 && y + height < PHONE.viewport.height);
    const asked = await page.getByText(/^Where does/).textContent();
    await page.getByRole("button", { name: "Skip" }).press("Enter");
    assert.notEqual(await page.getByText(/^Where does/).textContent(), asked);
    assert.equal(await page.evaluate(() => document.activeElement.textContent), "Skip");

    await page.goto(`${address}?landmark=0&color=track`);
    await atRest(page);
    await page.getByRole("link", { name: "netland: all networks" }).focus();
    assert.deepEqual(await hiddenStops(page, 45), []);
  };
  await visit(address, steps, PHONE);
});

test("the map's own name and a link's reasons are in sight", async (t) => {
  const address = await exampleMap(await serve(t), { landmarks: 4 });
  const steps = async (page) => {
    await press(page, "Learn the links");
    const reasons = await page.locator(".link-reasons").first().boundingBox();
    assert.ok(reasons.x + reasons.width <= PHONE.viewport.width);
    const trail = await page.locator(".breadcrumb").boundingBox();
    const name = await page.locator(".breadcrumb [aria-current]").boundingBox();
    assert.ok(name.x + name.width <= trail.x + trail.width);
  };
  await visit(`${address}/links`, steps, PHONE);
});

test("zooms leave the other discs their size, and their ground covers no other landmark", async (t) => {
  const steps = async (page) => {
    const radius = async () =>
      Number(await page.locator("[data-landmark='4'] .body").getAttribute("r"));
    await landmarks(page, 5);
    const before = await radius();
    for (const [zooms, index] of [0, 1, 0, 2].entries()) {
      await page.locator(`[data-landmark='${index}']`).press("z");
      await landmarks(page, 6 + zooms);
      const covered = await page.locator(".hulls").evaluate(
        (ground, children) => {
          const discs = [...ground.getRootNode().querySelectorAll(".landmark")];
          const isCovered = (disc) => {
            const [{ e, f }, r] = [
              disc.transform.baseVal[0].matrix,
              disc.querySelector(".body").r.baseVal.value,
            ];
            const rim = Array.from(
              { length: 36 },
              (_, at) => new DOMPoint(e + r * Math.cos(at), f + r * Math.sin(at)),
            );
            return [...ground.querySelectorAll("path")].some((path) =>
              rim.some((point) => path.isPointInStroke(point)),
            );
          };
          return discs.map((disc, at) => isCovered(disc) !== children.includes(at));
        },
        [index, 5 + zooms],
      );
      assert.ok(!covered.includes(true), `${covered}`);
    }
    assert.ok((await radius()) > 0.9 * before);
  };
  await visit(await exampleMap(await serve(t), { landmarks: 5 }), steps, {
    reducedMotion: "reduce",
  });
});
