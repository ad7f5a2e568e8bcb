// The network's page: what it shows is what gets fitted.

import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { api, csv, landmarks, press, serve, visit } from "./harness.js";
import { FILES, LINKS, NODES, SENIORITY, officeMap, officeNetwork } from "./office.js";

const choose = (page, files) => page.locator(".drop-zone input").setInputFiles(files);

async function begin(page, files = FILES) {
  await choose(page, files);
  await page.getByRole("heading", { name: "New map" }).waitFor();
}

async function askFor(page, count) {
  await press(page, "Choose a number");
  await page.getByLabel("Number of landmarks").fill(String(count));
}

/** Waits until the page's network is the only one stored and passes the test. */
async function onlyNetwork(url, page, holds) {
  for (let tries = 0; tries < 1200; tries++) {
    const { items } = await api(url, "networks");
    if (items.length === 1 && page.url().endsWith(items[0].id) && holds(items[0])) return items[0];
    await pause(50);
  }
  assert.fail(JSON.stringify(await api(url, "networks")));
}

const kindOf = (network, column) => network.columns.find(({ name }) => name === column)?.kind;

test("a correction is fitted unasked, and a change during a reading is not lost", async (t) => {
  const url = await serve(t);
  await visit(url, async (page) => {
    await begin(page);
    await askFor(page, 2);
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    await page.route("**/revisions", (route) => gate.then(() => route.continue()));
    await page.getByLabel("Kind of site").selectOption("text");
    await page.getByLabel(`Kind of ${SENIORITY}`).selectOption("categorical");
    await page.getByText("Correct how it was read").click();
    await page.getByLabel("Directed").selectOption("true");
    await press(page, "Draw the map");
    open();
    await landmarks(page, 2);

    const { items } = await api(url, "networks");
    const seen = items.map((it) => [it.directed, kindOf(it, "site"), kindOf(it, SENIORITY)]);
    assert.deepEqual(seen, [[true, "text", "categorical"]]);
    const [{ params }] = (await api(url, "maps")).items;
    assert.equal(params.learn_weights, true, "an untouched α is not sent");
  });
});

test("choices outlast a reload and a cancel, and corrections need no file", async (t) => {
  const url = await serve(t, { NETLAND_WORKERS: "0" });
  const steps = async (page) => {
    await begin(page);
    await askFor(page, 3);
    await page.getByLabel("Fit team").uncheck();
    await page.reload();
    await press(page, "Draw the map");
    await page.getByText("Waiting for its turn").waitFor();
    assert.equal(await page.locator("progress:indeterminate").count(), 1);

    await page.reload();
    await page.getByText("Waiting for its turn").waitFor();
    await press(page, "Delete this network");
    await page.getByRole("dialog").getByText("is under way").waitFor();
    await page.keyboard.press("Escape");
    await press(page, "Cancel");
    await page.getByText("The fit was canceled").waitFor();

    const kind = page.getByLabel(`Kind of ${SENIORITY}`);
    await kind.focus();
    const scroll = () => page.locator("main").evaluate((main) => main.scrollTop);
    assert.ok((await scroll()) > 0);
    await kind.selectOption("text");
    await onlyNetwork(url, page, (network) => kindOf(network, SENIORITY) === "text");
    assert.ok(await kind.evaluate((menu) => menu === document.activeElement));
    assert.ok((await scroll()) > 0);
    assert.equal(await page.getByLabel("Fit team").isChecked(), false);
    assert.equal(await page.getByLabel("Number of landmarks").inputValue(), "3");

    await page.getByText("Correct how it was read").click();
    await page.getByLabel("Directed").selectOption("true");
    await press(page, "Read again");
    await onlyNetwork(url, page, (it) => it.directed && kindOf(it, SENIORITY) === "text");
  };
  await visit(url, steps, { viewport: { width: 1360, height: 420 } });
});

test("a warm start fits what is ticked, and a correction spares a network with maps", async (t) => {
  const url = await serve(t);
  const earlier = await officeMap(url, { landmarks: 2, ignore: ["team"] });
  const { network } = await api(url, `maps/${earlier}`);
  await visit(`${url}#/networks/${network}`, async (page) => {
    await askFor(page, 5);
    await page.getByLabel(`Fit ${SENIORITY}`).uncheck();
    await page.getByText("Expert settings").click();
    await page.getByLabel("Start from").selectOption(earlier);
    await press(page, "Draw the map");
    await landmarks(page, 2);
    assert.deepEqual((await api(url, "maps")).items[0].params.ignore, [SENIORITY]);

    await page.goBack();
    await page.getByLabel("Kind of site").selectOption("text");
    await page.getByRole("link", { name: "The original" }).click();
    await page.getByRole("link", { name: "2 landmarks" }).first().waitFor();
  });
});

test("a node table can follow the links, on either page, and the network can be renamed", async (t) => {
  const url = await serve(t);
  await visit(
    url,
    async (page) => {
      await begin(page, csv("2024.03.01 survey.csv", LINKS));
      await page.getByRole("heading", { name: "2024.03.01 survey" }).waitFor();
      await press(page, "Rename this network");
      await page.getByRole("dialog").getByLabel("Name").fill("Spring survey");
      await press(page, "Save");
      await page.getByRole("heading", { name: "Spring survey" }).waitFor();
      await choose(page, csv("staff.csv", "id,floor\np1,a\np2,a\np3,b\np4,b\n"));
      await press(page, "Continue");
      await onlyNetwork(url, page, (network) => kindOf(network, "floor"));

      await page.goto(url);
      await page.locator(".network-name").getByText(String(new Date().getFullYear())).waitFor();
      await choose(page, csv("nodes.csv", NODES));
      await press(page, "Add it to a network");
      await press(page, "Continue");
      const network = await onlyNetwork(url, page, (it) => kindOf(it, "team"));
      assert.deepEqual([network.name, network.nodes], ["Spring survey", 20]);
    },
    { refusals: [422] },
  );
});

test("a file that was mended on disk is asked for, and keeps its corrections", async (t) => {
  const url = await serve(t);
  const folder = await mkdtemp(join(tmpdir(), "netland-files-"));
  t.after(() => rm(folder, { recursive: true }));
  const path = join(folder, "calls.csv");
  await writeFile(path, "source,target,weight\na,b,1\nb,c,many\n");
  const steps = async (page) => {
    await choose(page, path);
    await page.getByLabel("Directed").selectOption("true");
    await writeFile(path, "source,target,weight\na,b,1\nb,c,2\nc,d,3\n");
    await press(page, "Read again");
    await page.getByText("has been changed or moved").waitFor();

    const session = await page.context().newCDPSession(page);
    const data = { items: [], files: [folder], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"])
      await session.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
    await page.getByText("is a folder").waitFor();

    await page.getByLabel("Choose the links").setInputFiles(path);
    await onlyNetwork(url, page, (network) => network.directed && network.edges === 3);
  };
  await visit(url, steps, { refusals: [422] });
});

test("lists follow their jobs, and the example is stored once", async (t) => {
  const url = await serve(t, { NETLAND_WORKERS: "0" });
  for (const browser of [1, 2]) {
    await visit(url, async (page) => {
      await press(page, "Explore the example");
      await page.getByText("Waiting for its turn").waitFor();
      assert.equal((await api(url, "networks")).total, 1, `browser ${browser}`);
    });
  }
  const { items: jobs } = await api(url, "jobs");
  assert.equal(jobs.length, 1);
  await visit(url, async (page) => {
    await page.getByText("Fitting…").waitFor();
    await api(url, `jobs/${jobs[0].id}/cancel`, "POST");
    await page.getByText("Fitting…").waitFor({ state: "detached" });
  });
});

test("a progress bar says when the server is away", async (t) => {
  const url = await serve(t, { NETLAND_WORKERS: "0" });
  const job = await api(url, "maps", "POST", { network: (await officeNetwork(url)).id });
  const steps = async (page) => {
    await page.route("**/events", (route) => route.fulfill({ status: 502 }));
    await page.goto(`${url}#/jobs/${job.id}`);
    await page.getByText("The server does not answer").waitFor();
    await page.unroute("**/events");
    await page.getByText("Waiting for its turn").waitFor();
  };
  await visit(url, steps, { refusals: [502] });
});
