// Files on their way in: questions about them, and corrections to them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { api, csv, landmarks, press, serve, visit } from "./harness.js";
import { FILES, LINKS, NODES, officeMap } from "./office.js";

const choose = (page, files) => page.locator(".drop-zone input").setInputFiles(files);
const idOf = (page) => page.url().split("/").at(-1);

/** The network whose page is shown, once it has one. */
async function shown(url, page) {
  await page.getByRole("heading", { name: "New map" }).waitFor();
  return api(url, `networks/${idOf(page)}`);
}

async function correct(page, label, value) {
  const before = page.url();
  await page.getByText("Correct how it was read").click();
  await page.getByLabel(label).selectOption(value);
  await press(page, "Read again");
  await page.waitForURL((address) => address.href !== before);
}

test("a doubtful file shows its rows and its readings, and a failure does not carry over", async (t) => {
  const url = await serve(t);
  const steps = async (page) => {
    const broken = csv("edges.csv", `source,target,weight\np1,p2,many\n${"p1,p3,1\n".repeat(300)}`);
    await choose(page, [broken, csv("nodes.csv", NODES)]);
    await page.getByText("More options").click();
    await page.getByLabel("Delimiter").fill("tab");

    await choose(page, csv("edges.csv", "readerId,bookId\n1,1\n1,2\n2,1\n2,3\n"));
    await page.getByRole("cell", { name: "readerId" }).waitFor();
    await press(page, "Two kinds of node: reader 1 is not book 1");
    const { name, upload } = await shown(url, page);
    assert.deepEqual([upload.files.length, upload.options], [1, { two_mode: "true" }]);
    assert.equal(name, "readerId and bookId");
  };
  await visit(url, steps, { refusals: [422] });
});

test("files are told apart by their content, and a drop on a network's page asks", async (t) => {
  const url = await serve(t);
  await visit(url, async (page) => {
    assert.ok(NODES.length > LINKS.length);
    await choose(page, [csv("metabolic.csv", LINKS), csv("contacts.csv", NODES)]);
    const first = await shown(url, page);
    assert.deepEqual(
      first.upload.files.map(({ name }) => name),
      ["metabolic.csv", "contacts.csv"],
    );

    await choose(page, csv("edges.csv", "source,target\na,b\nb,c\n"));
    await page.getByLabel("Read it as").selectOption("new");
    await press(page, "Continue");
    await page.getByRole("heading", { name: "edges, 3 nodes and 2 links" }).waitFor();
    assert.deepEqual(await api(url, `networks/${first.id}`), first);
  });
});

test("a second browser corrects with no file, and an old address leads on", async (t) => {
  const url = await serve(t);
  let first;
  await visit(url, async (page) => {
    await choose(page, FILES);
    first = await shown(url, page);
    await correct(page, "Directed", "true");
    await page.waitForFunction(async () => (await (await fetch("networks")).json()).total === 1);
  });
  const steps = async (page) => {
    assert.ok((await shown(url, page)).directed);
    await page.getByText("More options").evaluate((summary) => (summary.parentNode.open = true));
    await correct(page, "Links have a header", "true");
    const { directed, columns, upload } = await shown(url, page);
    assert.deepEqual([directed, columns, upload.options.header], [true, first.columns, "true"]);
  };
  await visit(`${url}#/networks/${first.id}`, steps, { refusals: [404] });
});

test("prose is shown as fitted, and stays so when other text is ticked", async (t) => {
  const url = await serve(t);
  const about = (row, index) => `${row},${index ? `person ${index} likes to walk far` : "about"}`;
  await visit(url, async (page) => {
    await choose(page, [FILES[0], csv("nodes.csv", NODES.split("\n").map(about).join("\n"))]);
    await shown(url, page);
    const ticks = ["about", "mail"].map((name) => page.getByLabel(`Fit ${name}`));
    assert.deepEqual(await Promise.all(ticks.map((it) => it.isChecked())), [true, false]);
    await ticks[1].check();
    await press(page, "Choose a number");
    await page.getByLabel("Number of landmarks").fill("2");
    await press(page, "Draw the map");
    await landmarks(page, 2);
    assert.deepEqual((await api(url, "maps")).items[0].params.text, ["mail", "about"]);
  });
});

test("maps are told apart by their settings, and a fit that ended unseen says so", async (t) => {
  const url = await serve(t);
  const { network } = await api(url, `maps/${await officeMap(url, { landmarks: 2, mode: null })}`);
  await visit(`${url}#/networks/${network}`, async (page) => {
    await page.route("**/events", () => {});
    await page.getByLabel("Fit team").uncheck();
    await Promise.all([page.waitForRequest("**/events"), press(page, "Draw the map")]);
    await page.goto("about:blank");
    await page.unroute("**/events");
    await api(url, `jobs/${(await api(url, "jobs")).items[0].id}?wait=50`);
    await page.goto(`${url}#/networks/${network}`);
    await page.getByText("The map is ready").waitFor();
    await page.getByRole("link", { name: /Map 2.*ignore: team/ }).waitFor();
  });
});
