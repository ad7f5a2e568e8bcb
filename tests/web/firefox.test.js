// The main path in Firefox. Playwright drives only its own build of it, so this uses WebDriver BiDi.

import assert from "node:assert/strict";
import { mkdtemp, readFile, readdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import { api, program, serve } from "./harness.js";
import { FILES } from "./office.js";

test(
  "correct, fit, zoom, search, rename, see every tab and export",
  { timeout: 300_000 },
  async (t) => {
    const url = await serve(t);
    const folder = await mkdtemp(join(tmpdir(), "netland-firefox-"));
    const browser = await puppeteer.launch({
      browser: "firefox",
      executablePath: program("firefox-esr", "firefox"),
      timeout: 120_000,
      defaultViewport: { width: 1360, height: 860 },
      extraPrefsFirefox: { "browser.download.folderList": 2, "browser.download.dir": folder },
    });
    t.after(() => browser.close().then(() => rm(folder, { recursive: true })));
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));

    // Puppeteer's own waiting evaluates strings, which the page's policy forbids.
    async function find(selector, text = "") {
      for (;;) {
        t.signal.throwIfAborted();
        assert.deepEqual(faults, []);
        const handle = await page.evaluateHandle(
          (css, words) =>
            [document, document.querySelector("netland-map")?.shadowRoot]
              .flatMap((root) => [...(root?.querySelectorAll(css) ?? [])])
              .find((it) => it.textContent.includes(words)),
          selector,
          text,
        );
        if (handle.asElement()) return handle;
        await pause(50);
      }
    }
    const click = async (selector, text) => (await find(selector, text)).click();
    const atRest = (count) => find(`[aria-busy=false] .landmark[data-landmark='${count - 1}']`);

    await page.goto(url);
    await Promise.all(FILES.map(({ name, buffer }) => writeFile(join(folder, name), buffer)));
    await (
      await find(".drop-zone input")
    ).uploadFile(...FILES.map(({ name }) => join(folder, name)));
    await (await find("[aria-label='Kind of site']")).select("text");
    await click("button", "Choose a number");
    await click("[name=landmarks]");
    await page.keyboard.press("End");
    await page.keyboard.press("Backspace");
    await page.keyboard.type("2");
    await click("button", "Draw the map");
    await atRest(2);
    const { items } = await api(url, "networks");
    assert.deepEqual(
      items.map(({ columns }) => columns.find(({ name }) => name === "site").kind),
      ["text"],
    );

    await click(".landmark");
    await click("button", "Zoom in");
    await atRest(3);
    await click(".landmark");
    await click("[aria-label='Rename or add a note']");
    await page.keyboard.type("The few\n");
    await find(".panel h1", "The few");
    await (await find("header [role=combobox]")).type("jose\n");
    await find(".panel", "user3@example.org");

    const tabs = {
      Roads: ".matrix",
      Attributes: ".matrix",
      Locations: ".chosen-node",
      Network: "canvas",
      Compare: ".matrix",
      Fit: ".settings",
      Trust: ".trust",
    };
    for (const [name, content] of Object.entries(tabs)) {
      await click(".tabs a", name);
      await find(".tabs [aria-current]", name);
      await find(`.stage ${content}`);
    }

    await click("[aria-label=Export]");
    await click(".popup button", "SVG");
    for (let picture = ""; !picture.includes("The few"); await pause(50)) {
      t.signal.throwIfAborted();
      const name = (await readdir(folder)).find((file) => file.endsWith(".svg"));
      picture = name ? await readFile(join(folder, name), "utf8") : "";
    }
    assert.deepEqual(faults, []);
  },
);
