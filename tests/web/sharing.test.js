// Shares, grants and the page of keys.

import assert from "node:assert/strict";
import { test } from "node:test";
import { atRest, landmarks, press, serve, visit } from "./harness.js";

const WRITE_KEY = "the-administrators-key";

async function as(key, url, path, json) {
  const options = json && { method: "POST", body: JSON.stringify(json) };
  const headers = { Authorization: `Bearer ${key}`, "Content-Type": "application/json" };
  return (await fetch(url + path, { ...options, headers })).json();
}

/** A server on which Ann has mapped the example. */
async function team(t) {
  const url = await serve(t, { NETLAND_WRITE_KEY: WRITE_KEY });
  const { key } = await as(WRITE_KEY, url, "keys", { user: "ann" });
  const network = await as(key, url, "networks/example", {});
  let job = await as(key, url, "maps", { network: network.id, landmarks: 5 });
  while (!job.map) job = await as(key, url, `jobs/${job.id}?wait=50`);
  return { url, ann: key, map: job.map };
}

test("a share opens in a fresh browser, and stops when it is withdrawn", async (t) => {
  const { url, ann, map } = await team(t);
  await visit(`${url}#/maps/${map}?key=${ann}`, async (owner) => {
    await atRest(owner);
    await press(owner, "Share");
    await owner.getByText(/all 370 nodes.* and all 4,\d+ links/).waitFor();
    await owner.getByLabel("For", { exact: true }).fill("The dean");
    await press(owner, "Make a link");
    const link = await owner.getByLabel("The link").inputValue();

    const steps = async (guest) => {
      const asked = [];
      guest.on("request", (request) => asked.push(request.url()));
      await landmarks(guest, 5);
      await guest.getByRole("button", { name: /^Zoom into/ }).click();
      await landmarks(guest, 6);
      await atRest(guest);
      await guest.getByRole("link", { name: "netland" }).click();
      await landmarks(guest, 5);
      for (const name of ["Share", "Delete this map", "Move nodes…"])
        assert.equal(await guest.getByRole("button", { name, exact: true }).count(), 0, name);
      assert.ok(![guest.url(), ...asked].some((address) => address.includes("netland_share_")));

      await press(owner, "Withdraw The dean");
      await press(owner, "Withdraw");
      // The guest does nothing, and the page learns of it by itself.
      await guest.getByText("This share has ended").waitFor();
      assert.equal(await guest.locator(".landmark, dialog").count(), 0);
    };
    await visit(link, steps, { refusals: [401] });
    await visit(link, (late) => late.getByText("This share has ended").waitFor(), {
      refusals: [401],
    });
  });
});

test("the administrator makes a key, and an owner lets its user read and then edit", async (t) => {
  const { url, ann, map } = await team(t);
  let bob;
  await visit(`${url}#/?key=${WRITE_KEY}`, async (page) => {
    await page.getByRole("link", { name: "Keys" }).click();
    await page.getByLabel("User").fill("bob");
    await press(page, "Make a key");
    bob = await page.getByLabel("The key").inputValue();
    await page
      .locator(".holders")
      .getByText(/^bob · made/)
      .waitFor();
  });
  const rename = async () => {
    const options = { method: "PATCH", body: '{"note": "Seen"}' };
    const headers = { Authorization: `Bearer ${bob}`, "Content-Type": "application/json" };
    return (await fetch(`${url}maps/${map}/landmarks/0`, { ...options, headers })).status;
  };
  await visit(`${url}#/maps/${map}?key=${ann}`, async (page) => {
    const changed = async (action) => {
      const listed = page.waitForResponse(/grants\?limit/);
      await action();
      await listed;
      return rename();
    };
    assert.equal(await changed(() => press(page, "Share")), 404);
    await page.getByLabel("User").fill("bob");
    assert.equal(await changed(() => press(page, "Add")), 403);
    const right = page.getByLabel("bob", { exact: true });
    assert.equal(await changed(() => right.selectOption("edit")), 200);
    assert.equal(await changed(() => press(page, "Remove bob")), 404);
    await page.goto(`${url}#/maps/${map}?landmark=0`);
    await page.reload();
    await page.getByText("Note by bob").waitFor();
  });
});

/** Adds a person to the map, and waits for the new edition. */
async function update(key, url, map, query) {
  const { items } = await as(key, url, `maps/${map}/nodes?limit=1`);
  const options = { method: "POST", body: `source,target\nnewcomer,${items[0].id}\n` };
  const headers = { Authorization: `Bearer ${key}` };
  let job = await (
    await fetch(`${url}maps/${map}/updates?${query}`, { ...options, headers })
  ).json();
  while (!job.finished_at) job = await as(key, url, `jobs/${job.id}?wait=50`);
  return job.map;
}

test("a share's link opens the newest edition once its own is deleted", async (t) => {
  const { url, ann, map } = await team(t);
  const share = await as(ann, url, `maps/${map}/shares`, {});
  const newest = await update(ann, url, map, "keep=1");
  const steps = async (page) => {
    await page.getByText("Update 1,").waitFor();
    assert.ok(page.url().endsWith(newest));
    assert.equal(await page.getByText("Choose an update").count(), 0);
  };
  await visit(share.url, steps, { refusals: [403, 404] });
});

test("a user is offered only what their right allows", async (t) => {
  const { url, ann, map } = await team(t);
  const { network } = await as(ann, url, `maps/${map}`);
  const job = await as(ann, url, `maps/${map}/atlas`, {});
  while (!(await as(ann, url, `jobs/${job.id}?wait=50`)).finished_at);
  const { key } = await as(WRITE_KEY, url, "keys", { user: "bob" });
  for (const [right, edits] of [
    ["read", 0],
    ["edit", 1],
  ]) {
    await as(ann, url, `networks/${network}/grants`, { user: "bob", right });
    await visit(`${url}#/maps/${map}?key=${key}`, async (page) => {
      const count = (name) => page.getByRole("button", { name, exact: true }).count();
      await landmarks(page, 5);
      const offered = await Promise.all(["Share", "Delete this map", "Move nodes…"].map(count));
      assert.deepEqual(offered, [0, edits, edits]);
      await page.goto(`${url}#/networks/${network}`);
      await page.getByText("This network belongs to ann").waitFor();
      assert.equal(await count("Rename this network"), edits);
    });
  }
});

test("opening a share leaves a remembered key in place", async (t) => {
  const { url, ann, map } = await team(t);
  const share = await as(ann, url, `maps/${map}/shares`, {});
  const steps = async (page) => {
    await page.getByRole("dialog").getByLabel("Key").fill(ann);
    await page.getByLabel("Remember it").check();
    await press(page, "Continue");
    await page.getByRole("link", { name: "ann", exact: true }).waitFor();
    await page.goto(share.url);
    await press(page, "Leave this share");
    await page.getByRole("link", { name: "ann", exact: true }).waitFor();
  };
  await visit(url, steps, { refusals: [401] });
});
