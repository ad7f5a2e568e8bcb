// Names and notes: nothing that someone wrote is lost, or turned around.

import assert from "node:assert/strict";
import { test } from "node:test";
import { api, landmarks, press, serve, visit } from "./harness.js";
import { officeMap } from "./office.js";

const box = (page, name) => page.getByRole("textbox", { name });

test("the form overwrites and drops nothing unasked", async (t) => {
  const url = await serve(t);
  const map = await officeMap(url);
  const colleague = (change) => api(url, `maps/${map}/landmarks/0`, "PATCH", change);
  const stored = async () => {
    const { name, note } = (await api(url, `maps/${map}`)).landmarks[0];
    return [name, note];
  };
  await visit(`${url}#/maps/${map}?landmark=0`, async (page) => {
    await press(page, "Rename or add a note");
    await colleague({ note: "Theirs" });
    await box(page, "Name").fill("Mine");
    const patch = page.waitForRequest((request) => request.method() === "PATCH");
    await press(page, "Save");
    assert.match((await patch).headers()["if-match"], /^".+"$/);
    await page.getByText("Theirs").waitFor();
    assert.deepEqual(await stored(), ["Mine", "Theirs"]);

    await press(page, "Rename or add a note");
    await colleague({ name: "Their name" });
    await box(page, "Name").fill("My name");
    await press(page, "Save");
    await page.getByRole("dialog").getByText("Their name").waitFor();
    await press(page, "Keep editing");
    assert.deepEqual(await stored(), ["Their name", "Theirs"]);
    await press(page, "Save");
    await press(page, "Replace it with mine");
    await page.getByRole("heading", { name: "My name" }).waitFor();

    await press(page, "Rename or add a note");
    await box(page, "Note").fill("Half a tho");
    await page.keyboard.press("Escape");
    await press(page, "Keep editing");
    await page.locator(".landmark").nth(1).click();
    await page.getByRole("dialog", { name: "Save your changes" }).waitFor();
    await press(page, "Save");
    await page.getByRole("dialog").waitFor({ state: "detached" });
    assert.deepEqual(await stored(), ["My name", "Half a tho"]);
  });
});

/** Where each of the texts is drawn in the element, from the left. */
function places(element, texts) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const nodes = [];
  while (walker.nextNode()) nodes.push(walker.currentNode);
  return texts.map((text) => {
    const node = nodes.find(({ data }) => data.includes(text));
    const range = new Range();
    range.setStart(node, node.data.indexOf(text));
    range.setEnd(node, node.data.indexOf(text) + text.length);
    return range.getBoundingClientRect().left;
  });
}

test("right-to-left names keep their places around an arrow", async (t) => {
  const url = await serve(t);
  const map = await officeMap(url);
  await api(url, `maps/${map}/landmarks/0`, "PATCH", { name: "מכירות" });
  await api(url, `maps/${map}/landmarks/1`, "PATCH", { name: "\u202eتقنية" });
  await visit(`${url}#/maps/${map}/roads`, async (page) => {
    await page.locator(".matrix tbody td").nth(1).hover();
    const title = page.locator(".tooltip strong");
    const [first, arrow, second] = await title.evaluate(places, ["מכירות", "↔", "تقنية"]);
    assert.ok(first < arrow && arrow < second, `${first}, ${arrow}, ${second}`);
  });
});

test("a deleted zoom leads back, in words for people", async (t) => {
  const url = await serve(t);
  const map = await officeMap(url);
  const zoom = await api(url, `maps/${map}/zoom?landmark=0&wait=50`);
  const steps = async (page) => {
    await landmarks(page, 3);
    await fetch(`${url}maps/${zoom.id}`, { method: "DELETE" });
    await page.reload();
    assert.doesNotMatch(await page.getByRole("alert").innerText(), /GET|[0-9a-f]{8}-/);
    await page.getByRole("link", { name: "Back to the map above it" }).click();
    await landmarks(page, 2);
  };
  await visit(`${url}#/maps/${zoom.id}`, steps, { refusals: [404] });
});

test("a key that was declined is asked for only on request", async (t) => {
  const key = "a-key-that-also-writes";
  const steps = async (page) => {
    await press(page, "Cancel");
    assert.doesNotMatch(await page.locator(".failure").innerText(), /Bearer/);
    await press(page, "Explore the example");
    await page.locator(".introduction").getByRole("button", { name: "Enter a key" }).click();
    await page.getByRole("dialog").getByLabel("Key").fill(key);
    await press(page, "Continue");
    await page.getByText("Nothing here yet").waitFor();
  };
  await visit(await serve(t, { NETLAND_WRITE_KEY: key }), steps, { refusals: [401] });
});
