// A map that is kept up to date by dropping files on it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { exampleMap, landmarks, press, serve, visit } from "./harness.js";

/** Lets go of a file over the map. */
async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.text], file.name));
      return transfer;
    },
    { name, text },
  );
  await page.locator("netland-map").dispatchEvent("drop", { dataTransfer });
  await press(page, "Update");
}

test("a dropped file updates the map, and the first address leads to the newest", async (t) => {
  const first = await exampleMap(await serve(t), { landmarks: 5 });
  const links = "source,target\nzoe,p001\nzoe,p002\n";
  await visit(
    first,
    async (page) => {
      const before = await landmarks(page, 5);
      await drop(page, "april.csv", links);
      await page.getByText("1 node arrived: zoe.").waitFor();
      const colors = (all) => all.map(({ color }) => color);
      assert.deepEqual(colors(await landmarks(page, 5)), colors(before));
      const second = page.url().split("?")[0];

      await drop(page, "april.csv", links);
      await page.getByText("The network has all of this already").waitFor();

      await page.goto(first);
      await page.getByRole("link", { name: "Open the newest edition" }).click();
      await page.getByText("All editions").click();
      await page.getByLabel("Editions to keep").fill("1");
      await press(page, "Delete the others");
      const deleted = page.waitForResponse((reply) => reply.request().method() === "DELETE");
      await press(page, "Delete");
      await deleted;

      await page.goto(first);
      await page.getByRole("link", { name: "Open its newest edition" }).waitFor();
      await page.goto(`${first}/latest`);
      await page.waitForURL((url) => url.href.startsWith(second));
    },
    { refusals: [404] },
  );
});
