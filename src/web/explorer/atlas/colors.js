// Mixing colours, and choosing the ink to write on one.

import { mix } from "../core/numbers.js";

/** @type {Map<string, number[]>} */
const known = new Map();

/** @param {string} color A page's theme may spell it in any way that CSS allows, so the browser reads it. */
function channels(color) {
  if (color.startsWith("#")) return [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  if (!known.has(color)) {
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (
      new OffscreenCanvas(1, 1).getContext("2d")
    );
    pen.fillStyle = color;
    pen.fillRect(0, 0, 1, 1);
    known.set(color, [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)]);
  }
  return /** @type {number[]} */ (known.get(color));
}

/** @type {(from: string, to: string, fraction: number) => string} */
export function blend(from, to, fraction) {
  const far = channels(to);
  return `rgb(${channels(from).map((near, index) => Math.round(mix(near, far[index], fraction)))})`;
}

/** @param {string} color Near-black or white, whichever reads better on it. */
export function inkOn(color) {
  const [red, green, blue] = channels(color).map((channel) => (channel / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.27 ? "#14181f" : "#ffffff";
}
