// The element in other people's pages.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { api, atRest, exampleMap, press, scratch, serve, site, visit } from "./harness.js";
import { lassoLeftHalf } from "./lasso.js";

const page = (body) => `<!doctype html><link rel="icon" href="data:,">${body}`;

async function sharedExample(t) {
  const url = await serve(t);
  const address = await exampleMap(url, { landmarks: 5 });
  const map = `maps/${address.split("/").at(-1)}`;
  return { url, address, map, share: await api(url, `${map}/shares`, "POST", {}) };
}

/** Runs in the page. */
function listen() {
  window.heard = [];
  for (const type of ["netland-select", "netland-zoom", "netland-view", "netland-error"])
    addEventListener(type, ({ target, detail }) =>
      window.heard.push({ type, id: target.id, detail }),
    );
}

/** Does the action, and gives the detail of the next such event of that map. */
async function heard(tab, id, type, action) {
  await tab.evaluate(() => (window.heard.length = 0));
  await action();
  const find = (wanted) => window.heard.find((it) => it.id === wanted[0] && it.type === wanted[1]);
  return (await (await tab.waitForFunction(find, [id, type])).jsonValue()).detail;
}

test("two maps in a page on another origin tell what the user does, each for itself", async (t) => {
  const { url, address, map, share } = await sharedExample(t);
  let snippet;
  await visit(address, async (tab) => {
    await press(tab, "Embed");
    await press(tab, "Make the snippet");
    snippet = await tab.getByLabel("The snippet").inputValue();
  });
  const second = `<netland-map id="b" src="${url}${map}" api-key="${share.key}" color-by="track" style="--netland-background: rgb(1, 2, 3)"></netland-map>`;
  const elsewhere = await site(t, () =>
    page(snippet.replace("<netland-map", '$& id="a"') + second),
  );

  const steps = async (tab) => {
    const [a, b] = [tab.locator("#a"), tab.locator("#b")];
    await tab.evaluate(listen);
    await atRest(a);
    await b.getByRole("group", { name: "Colours" }).getByText("Theory").waitFor();
    const paper = (frame) => getComputedStyle(frame).backgroundColor;
    assert.equal(await b.locator(".frame").evaluate(paper), "rgb(1, 2, 3)");

    const disc = a.locator("[data-landmark='0'] .body");
    const { nodes } = await heard(tab, "a", "netland-select", () => disc.click());
    const members = (await api(url, `${map}/nodes?landmark=0&limit=1000`)).items;
    assert.deepEqual(nodes.toSorted(), members.map(({ id }) => id).sort());
    assert.deepEqual(await b.evaluate((element) => element.selection), {});
    const clear = () => a.getByRole("button", { name: "Clear the selection" }).click();
    assert.deepEqual((await heard(tab, "a", "netland-select", clear)).nodes, []);

    const left = await lassoLeftHalf(url, map, a);
    left.check((await heard(tab, "a", "netland-select", left.draw)).nodes);

    await a.locator(".surface").hover();
    await tab.mouse.wheel(0, 100);
    await tab.waitForFunction(() => scrollY === 100);
    assert.equal(await a.evaluate((element) => element.view), null, "the wheel is the page's");
    await tab.keyboard.down("Control");
    const { view } = await heard(tab, "a", "netland-view", () => tab.mouse.wheel(0, -200));
    await tab.keyboard.up("Control");
    assert.ok(view.width > 0 && (await tab.evaluate(() => scrollY)) === 100);

    const [node] = (await api(url, `${map}/atlas/nodes?id=p001`)).items;
    const fly = () => b.evaluate((element) => element.flyTo("p001"));
    const arrival = await heard(tab, "b", "netland-view", fly);
    assert.ok(
      Math.hypot(arrival.view.x - node.position[0], arrival.view.y - node.position[1]) < 1e-3,
    );
    const chosen = await b.evaluate((element) => element.select(["p001", "p002"]));
    assert.deepEqual(chosen.nodes.toSorted(), ["p001", "p002"]);
    await assert.rejects(
      b.evaluate((element) => element.flyTo("nobody")),
      /no node “nobody”/,
    );

    const zoom = () => b.locator("[data-landmark='0']").press("z");
    assert.deepEqual(await heard(tab, "b", "netland-zoom", zoom), { landmark: 0, into: 2 });
    await b.locator("[data-landmark='5']").waitFor();
    assert.equal(await a.locator(".landmark").count(), 5);
    await b.getByRole("button", { name: "Zoom out" }).click();
    await b.locator("[data-landmark='5']").waitFor({ state: "detached" });

    await fetch(`${url}keys/${share.id}`, { method: "DELETE" });
    await heard(tab, "b", "netland-error", () =>
      b.getByLabel("Colour by").selectOption("position"),
    );
    await b.getByText("has expired or was withdrawn").first().waitFor();
  };
  await visit(elsewhere, steps, { calls: url, refusals: [401, 403], reducedMotion: "reduce" });

  const script = await (await fetch(`${url}netland-map.js`)).arrayBuffer();
  assert.ok(gzipSync(script).length < 100_000);
});

test("a small map keeps its buttons in sight, and a reader can stop waiting for a job", async (t) => {
  const { url, share } = await sharedExample(t);
  const elsewhere = await site(t, () =>
    page(`<script type="module" src="${url}netland-map.js"></script>
      <netland-map src="${share.url}" style="width: 340px; height: 420px"></netland-map>`),
  );
  const steps = async (tab) => {
    await atRest(tab);
    await tab.locator("[data-landmark='0'] .body").click();
    const zoom = tab.locator(".details").getByRole("button", { name: "Zoom in" });
    const [inner, card] = [await zoom.boundingBox(), await tab.locator(".details").boundingBox()];
    assert.ok(inner.y + inner.height <= card.y + card.height);

    const headers = { "Access-Control-Allow-Origin": "*" };
    const endless = { id: "endless", status: "running" };
    await tab.route(/\/zoom\?|\/jobs\/endless\?/, (route) =>
      route.fulfill({ headers, json: endless }),
    );
    await tab.route(/\/cancel$/, (route) =>
      route.fulfill({ headers, status: 403, json: { status: 403 } }),
    );
    await zoom.click();
    await press(tab, "Cancel");
    await tab.getByText("You stopped waiting.").waitFor();
  };
  await visit(elsewhere, steps, { calls: url, refusals: [403] });
});

test("the example page fills its own panel", async (t) => {
  const { url, share } = await sharedExample(t);
  const elsewhere = await site(t, () => readFile("examples/embed.html"));
  const steps = async (tab) => {
    await tab.getByLabel("A share’s link").fill(share.url);
    await press(tab, "Show");
    await atRest(tab);
    const disc = tab.locator(".landmark").first();
    const [size] = /\d+(?= members)/.exec(await disc.getAttribute("aria-label"));
    await disc.click();
    await tab.getByRole("heading", { name: `${size} selected` }).waitFor();
    await tab.locator("aside button").first().click();
    await tab.locator(".pin .marker").waitFor();
  };
  await visit(elsewhere, steps, { calls: url, refusals: [403] });
});

test("the npm package holds all that the element needs, and loads where there is no browser", async (t) => {
  const { url, share } = await sharedExample(t);
  const folder = await scratch(t);
  const archive = execFileSync("npm", ["pack", "--silent", "--pack-destination", folder]);
  const inFolder = { cwd: folder, encoding: "utf8" };
  execFileSync(
    "npm",
    ["install", "--offline", "--prefix", ".", archive.toString().trim()],
    inFolder,
  );
  const probe = `console.log(Object.keys(await import("netland-map")).join())`;
  const names = execFileSync("node", ["--input-type=module", "--eval", probe], inFolder);

  const root = join(folder, "node_modules/netland-map");
  const { exports } = JSON.parse(await readFile(join(root, "package.json")));
  assert.match(await readFile(join(root, exports.types), "utf8"), /interface NetlandMap/);
  const html = page(
    `<script type="module" src="${exports.default}"></script><netland-map src="${share.url}"></netland-map>`,
  );
  const elsewhere = await site(t, (path) => (path === "/" ? html : readFile(join(root, path))));
  const steps = async (tab) => {
    await atRest(tab);
    const keys = async (entry) => Object.keys(await import(entry)).join();
    assert.equal(await tab.evaluate(keys, exports.default), names.trim());
  };
  await visit(elsewhere, steps, { calls: url, refusals: [403] });
});
