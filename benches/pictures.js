// Makes the docs' screenshots of the explorer again, from the example network. It needs pngquant.
// Usage, with a server on an empty data folder: node benches/pictures.js http://127.0.0.1:8080 [FOLDER]
// With FOLDER it makes the README's too. Its edges.csv has a row of source, target, time and type for
// each men's match of 2010 to 2024, from M. Jürisoo's "International football results" (CC0).

import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const [address, football] = process.argv.slice(2);
const executablePath = execFileSync("which", ["chromium"]).toString().trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
const page = await browser.newPage({
  viewport: { width: 1280, height: 760 },
  deviceScaleFactor: 1.5,
  reducedMotion: "reduce",
});
page.setDefaultTimeout(120_000);

async function save(name) {
  await page.mouse.move(0, 0);
  await page.locator(".surface[aria-busy=false] .painted").waitFor();
  await page.waitForFunction(() => !document.querySelector(".loading"));
  const path = fileURLToPath(new URL(`../docs/images/${name}.png`, import.meta.url));
  await page.screenshot({ path, animations: "disabled" });
  execFileSync("pngquant", ["--force", "--nofs", "--speed", "1", "--output", path, path]);
}

await page.goto(address);
await page.getByRole("button", { name: "Explore the example" }).click();
await save("explorer");

await page
  .getByRole("button", { name: /^Researcher\b/ })
  .first()
  .dblclick();
await page.waitForURL(/at=/);
await page.getByRole("button", { name: "Larger" }).click();
await page.locator(".caption.node").first().waitFor();
await save("atlas");

if (football) {
  const buffer = await readFile(join(football, "edges.csv"));
  await page.setViewportSize({ width: 1360, height: 820 });
  await page.goto(address);
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "International football.csv", mimeType: "text/csv", buffer });
  await page.getByRole("button", { name: "Draw the map" }).click();
  await save("football");
}
await browser.close();
