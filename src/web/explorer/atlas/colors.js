// Mixing colours, the ink to write on one, and the colours of a column's values.

import { mix, range } from "../core/numbers.js";

const GAMMA = 2.2;
/** As a luminance. */
const PALEST_MARK = 0.45;

/** @type {Map<string, number[]>} */
const known = new Map();

/** @param {string} color A page's theme may spell it in any way that CSS allows, so the browser reads it. */
function channels(color) {
  if (color.startsWith("#")) {
    const packed = parseInt(color.slice(1), 16);
    return [packed >> 16, (packed >> 8) & 255, packed & 255];
  }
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

/** @param {string} color */
function luminance(color) {
  const [red, green, blue] = channels(color).map((channel) => (channel / 255) ** GAMMA);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/** @param {string} color Near-black or white, whichever reads better on it. */
export const inkOn = (color) => (luminance(color) > 0.27 ? "#14181f" : "#ffffff");

/** @param {string} color Darkened if it is too pale to show on a ground of its own tint. */
export function deepened(color) {
  const kept = (PALEST_MARK / luminance(color)) ** (1 / GAMMA);
  return kept < 1 ? blend("#000000", color, kept) : color;
}

/** Unlike the landmarks' own, which they would be taken for. */
const GROUP_COLORS = (
  "#3f6fd1 #f2a31b #e5533d #35b08a #9c5fd4 #f08cc0 #7cc4ee #8f6238 #b5c433 #1d6b6e " +
  "#a32455 #f6d957 #26387f #f5a58a #5b8a1e #c4aef0"
).split(" ");
/** From the lowest numbers to the highest, ever darker, so that the order needs no colour vision. */
const RAMP = ["#f5d547", "#6cc570", "#2a9d9a", "#3767ab", "#54318c"];
const [OTHER, BLANK] = ["#8b93a0", "#c9ccd1"];

/** @type {(count: number, ordered: boolean) => string[]} For a column's values, then for all others and for blanks. */
export function groupColors(count, ordered) {
  /** @param {number} place */
  function onRamp(place) {
    const along = ((RAMP.length - 1) * place) / Math.max(1, count - 1);
    const step = Math.min(Math.floor(along), RAMP.length - 2);
    return blend(RAMP[step], RAMP[step + 1], along - step);
  }
  return [...(ordered ? range(count).map(onRamp) : GROUP_COLORS.slice(0, count)), OTHER, BLANK];
}
