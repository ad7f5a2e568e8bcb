// Bad files, cancels, missing things, keys and proxies.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { test } from "node:test";
import { api, csv, exampleMap, freePort, landmarks, press, serve, visit } from "./harness.js";

test("a file that cannot be read is explained in place, and can be read again", async (t) => {
  const steps = async (page) => {
    await page
      .locator("input[type=file]")
      .setInputFiles(csv("calls.csv", "source,target,weight,n\na,b,1,1\nb,c,many,2\n"));
    await page
      .getByRole("alert")
      .getByText(/calls\.csv.*line 3/)
      .waitFor();
    await page.getByLabel("Weight column").fill("n");
    await press(page, "Read again");
    await page
      .getByRole("region", { name: "First links" })
      .getByRole("row", { name: "b c 2" })
      .waitFor();
  };
  await visit(await serve(t), steps, { refusals: [422] });
});

test("a fit can be canceled", async (t) => {
  // With no worker the fit stays in the queue, however fast the machine.
  const url = await serve(t, { NETLAND_WORKERS: "0" });
  await visit(url, async (page) => {
    await press(page, "Explore the example");
    await page.getByText("Waiting for its turn").waitFor();
    await press(page, "Cancel");
    await page.getByText("The fit was canceled").waitFor();
    assert.equal((await api(url, "jobs")).items[0].status, "canceled");
  });
});

test("a stale address says what is missing, and a deleted network leaves the list", async (t) => {
  const address = await exampleMap(await serve(t), { landmarks: 3 });
  const steps = async (page) => {
    await landmarks(page, 3);
    await page.getByText("No such node").waitFor();
    await page.getByRole("navigation", { name: "Zooms" }).getByRole("link").first().click();
    await press(page, "Delete this network");
    await press(page, "Delete");
    await page.getByText("Nothing here yet").waitFor();
    await page.goto(address);
    await page.getByRole("alert").getByRole("link", { name: "See all networks" }).waitFor();
  };
  await visit(`${address}/nonsense?node=nobody&landmark=99&road=x&roads=-1`, steps, {
    refusals: [404],
  });
});

test("under a path prefix it asks for a key, and for a better one to write", async (t) => {
  const [readKey, writeKey] = ["a-key-that-only-reads", "a-key-that-also-writes"];
  const port = await freePort();
  const address = `http://127.0.0.1:${port}/tools/netland/`;
  const url = await serve(t, {
    NETLAND_PUBLIC_URL: address,
    NETLAND_READ_KEY: readKey,
    NETLAND_WRITE_KEY: writeKey,
  });
  const paths = [];
  const proxy = createServer((incoming, outgoing) => {
    paths.push(incoming.url);
    const { method, headers } = incoming;
    const onward = request(
      url + incoming.url.replace("/tools/netland/", ""),
      { method, headers },
      (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on("error", () => outgoing.destroy()));
  }).listen(port, "127.0.0.1");
  t.after(() => proxy.close().closeAllConnections());
  await once(proxy, "listening");

  const steps = async (page) => {
    const enter = async (title, key) => {
      await page.getByRole("dialog", { name: title }).getByLabel("Key").fill(key);
      await press(page, "Continue");
    };
    await enter("This server needs a key", "a-wrong-key");
    await page.getByText("did not accept that key").waitFor();
    await enter("This server needs a key", readKey);
    await page.getByText("Nothing here yet").waitFor();
    await page
      .locator("input[type=file]")
      .setInputFiles(csv("chain.csv", "source,target\na,b\nb,c\n"));
    await enter("This needs a write key", writeKey);
    await press(page, "Draw the map");
    await landmarks(page, 1);
    await page.reload();
    await landmarks(page, 1);
  };
  await visit(address, steps, { refusals: [401, 403] });
  assert.deepEqual(
    paths.filter((path) => !path.startsWith("/tools/netland/") || path.includes("a-key")),
    [],
  );
});

test("a key after the # opens the page, and leaves the address", async (t) => {
  const key = "a-key-from-a-notebook";
  const url = await serve(t, { NETLAND_WRITE_KEY: key });
  await visit(`${url}#/?key=${key}`, async (page) => {
    await page.getByText("Nothing here yet").waitFor();
    assert.equal(page.url(), `${url}#/`);
  });
});
