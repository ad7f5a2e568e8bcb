// Makes the docs' screenshots of the explorer again, from the example network.
// Usage, with a server on an empty data folder: node benches/pictures.js http://127.0.0.1:8080

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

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
}

await page.goto(process.argv[2]);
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
await browser.close();
