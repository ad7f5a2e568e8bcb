// Starts the real binary and a browser for the tests. TEST_BINARY names the binary.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { chromium } from "playwright-core";

export const BINARY = process.env.TEST_BINARY ?? "target/debug/netland";

/** The path of the first of these programs that is installed. */
export function program(...names) {
  const folders = process.env.PATH.split(delimiter);
  const path = folders
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find(existsSync);
  assert.ok(path, `The browser tests need ${names[0]} on PATH.`);
  return path;
}

const browser = await chromium.launch({
  executablePath: program("chromium", "chromium-browser"),
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());

export async function freePort() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}

/** An empty folder, which lasts as long as the test. */
export async function scratch(test) {
  const folder = await mkdtemp(join(tmpdir(), "netland-web-"));
  test.after(() => rm(folder, { recursive: true }));
  return folder;
}

/** Somebody else's site, on an origin of its own. `content` gives the body for a path. */
export async function site(test, content) {
  const server = createServer(async ({ url }, response) => {
    const type = url.endsWith(".js") ? "text/javascript" : "text/html";
    response.setHeader("Content-Type", `${type}; charset=utf-8`).end(await content(url));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  test.after(() => server.close());
  return `http://localhost:${server.address().port}/`;
}

/** A server with an empty data folder, which lasts as long as the test. */
export async function serve(test, env = {}) {
  const folder = await mkdtemp(join(tmpdir(), "netland-web-"));
  const address = `127.0.0.1:${await freePort()}`;
  const child = spawn(BINARY, ["serve", "--bind", address, "--data-dir", folder], {
    env: { ...process.env, NETLAND_LOG_LEVEL: "error", ...env },
    stdio: ["ignore", "ignore", "inherit"],
  });
  const exited = once(child, "exit");
  test.after(async () => {
    child.kill("SIGKILL");
    await exited;
    await rm(folder, { recursive: true });
  });

  const url = `http://${address}/`;
  while (!(await fetch(`${url}healthz`).catch(() => null))?.ok) {
    assert.equal(child.exitCode, null, "The server did not start.");
    await pause(25);
  }
  return url;
}

export async function api(url, path, method = "GET", json = undefined) {
  const headers = json && { "Content-Type": "application/json" };
  const response = await fetch(url + path, { method, headers, body: JSON.stringify(json) });
  assert.ok(response.ok, `${method} ${path} gave ${response.status}`);
  return response.json();
}

/** Fits the example through the API, and gives the address of its map in the explorer. */
export async function exampleMap(url, params = {}) {
  const network = await api(url, "networks/example", "POST");
  let job = await api(url, "maps", "POST", { network: network.id, ...params });
  while (["queued", "running"].includes(job.status)) job = await api(url, `jobs/${job.id}?wait=50`);
  assert.equal(job.status, "succeeded");
  return `${url}#/maps/${job.map}`;
}

/** Fits a table of links, and gives the map's id. */
export async function mapOf(url, links, query) {
  const body = new FormData();
  body.append("edges", new Blob([links]), "links.csv");
  let job = await (await fetch(`${url}maps?${query}`, { method: "POST", body })).json();
  while (["queued", "running"].includes(job.status)) job = await api(url, `jobs/${job.id}?wait=50`);
  assert.equal(job.status, "succeeded");
  return job.map;
}

/**
 * Runs the steps in a new tab, and fails on any console error, uncaught exception, alert or request to
 * another origin. Browsers log every refused request, so `refusals` lists the statuses that are meant.
 * `calls` names one more origin that is. The errors of a page that is not netland's own do not count.
 */
export async function visit(
  address,
  steps,
  { refusals = [], calls, isOwnPage = true, ...options } = {},
) {
  const context = await browser.newContext({ viewport: { width: 1360, height: 860 }, ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(Number(process.env.TEST_PATIENCE_MS ?? 120_000));
  const faults = [];
  page.on("console", (message) => {
    const meant = refusals.some((status) => message.text().includes(`status of ${status}`));
    if (message.type() === "error" && !meant && isOwnPage) faults.push(message.text());
  });
  page.on("pageerror", (error) => isOwnPage && faults.push(error.stack));
  page.on("dialog", (dialog) => {
    faults.push(`alert: ${dialog.message()}`);
    dialog.dismiss();
  });
  page.on("request", (request) => {
    const origins = [address, calls ?? address].map((each) => new URL(each).origin);
    if (!origins.includes(new URL(request.url()).origin)) faults.push(request.url());
  });
  try {
    await page.goto(address);
    await steps(page);
  } finally {
    await context.close();
    assert.deepEqual(faults, []);
  }
}

export const csv = (name, text) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) });

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/** The number that stands over this label. */
export async function figureOf(page, label) {
  const figure = page.locator(".figures > div", { hasText: label }).locator("dd");
  return Number((await figure.innerText()).replace("−", "-").replace("<", ""));
}

export async function openTab(page, name) {
  const tab = page.getByRole("navigation", { name: "Views" }).getByRole("link", { name });
  await tab.click();
  await tab.and(page.locator("[aria-current]")).waitFor();
  await page.waitForFunction(() => !document.querySelector(".loading"));
}

/** Waits until a map shows its atlas, and nothing moves or loads. */
export const atRest = (scope) => scope.locator(".surface[aria-busy=false] .painted").waitFor();

/** Waits until the map is at rest with this many landmarks, and describes them as drawn. */
export async function landmarks(page, count) {
  await page.waitForFunction(
    (wanted) =>
      document
        .querySelector("netland-map")
        ?.shadowRoot.querySelectorAll("[aria-busy=false] .landmark").length === wanted,
    count,
  );
  return page.locator(".landmark").evaluateAll((elements) =>
    elements.map((element) => ({
      name: element.ariaLabel,
      place: element.getAttribute("transform"),
      color: getComputedStyle(element.querySelector(".body")).fill,
    })),
  );
}
