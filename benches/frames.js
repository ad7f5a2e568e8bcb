// Zooms and pans over a map in Chromium, a step a frame, and prints what each gesture cost as JSON.
// Usage: node benches/frames.js URL MAP. `benches/atlas.py` runs it.

import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

const [url, map] = process.argv.slice(2);
const executablePath = execFileSync("which", ["chromium"]).toString().trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
const devtools = await page.context().newCDPSession(page);
await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
await devtools.send("Network.enable");
let [requests, bytes] = [0, 0];
devtools.on("Network.loadingFinished", ({ encodedDataLength }) => {
  [requests, bytes] = [requests + 1, bytes + encodedDataLength];
});

const atRest = () =>
  page.locator(".surface[aria-busy=false] .painted").waitFor({ timeout: 120_000 });
const busySeconds = async () =>
  (await devtools.send("Performance.getMetrics")).metrics.find(
    ({ name }) => name === "TaskDuration",
  ).value;

/** Runs in the page, and gives the milliseconds from each frame to the next. */
async function gesture({ frames, wheel, drag }) {
  const surface = document.querySelector("netland-map").shadowRoot.querySelector(".surface");
  const { x, y, width, height } = surface.getBoundingClientRect();
  const middle = { clientX: x + width / 2, clientY: y + height / 2, bubbles: true, composed: true };
  const times = [await new Promise(requestAnimationFrame)];
  if (drag) surface.dispatchEvent(new PointerEvent("pointerdown", middle));
  for (let frame = 1; frame <= frames; frame++) {
    const moved = { ...middle, clientX: middle.clientX + drag * Math.sin(frame / 30), buttons: 1 };
    surface.dispatchEvent(
      drag
        ? new PointerEvent("pointermove", moved)
        : new WheelEvent("wheel", { ...middle, deltaY: wheel }),
    );
    times.push(await new Promise(requestAnimationFrame));
  }
  dispatchEvent(new PointerEvent("pointerup"));
  return times.slice(1).map((time, index) => time - times[index]);
}

async function measure(name, plan) {
  [requests, bytes] = [0, 0];
  const before = await busySeconds();
  const times = (await page.evaluate(gesture, plan)).sort((a, b) => a - b);
  const busy = (1000 * ((await busySeconds()) - before)) / times.length;
  await atRest();
  const quantiles = [0.5, 0.95].map((part) => times[Math.floor(part * times.length)]);
  return [
    name,
    ...[...quantiles, busy].map((ms) => ms.toFixed(1)),
    requests,
    Math.round(bytes / 1000),
  ];
}

const [node] = (await (await fetch(`${url}/maps/${map}/atlas/nodes?limit=1`)).json()).items;
await page.goto(`${url}/#/maps/${map}?node=${encodeURIComponent(node.id)}`);
await page.locator(".caption.node").first().waitFor({ timeout: 120_000 });
await atRest();
await page.keyboard.press("Escape");
// The wheel's turn that takes the view from here to the whole map in as many frames.
const frames = 180;
const width = Number(/at=[^_]+_[^_]+_([^&]+)/.exec(page.url())[1]);
const wheel = Math.log(0.4 / width) / 0.002 / frames;
const rows = [
  await measure("Pan among nodes", { frames, drag: 900 }),
  await measure("Zoom out to the landmarks", { frames, wheel }),
  await measure("Zoom halfway in", { frames: frames / 2, wheel: -wheel }),
  await measure("Pan among regions", { frames, drag: 900 }),
];
console.log(JSON.stringify(rows));
await browser.close();
