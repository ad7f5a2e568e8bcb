// Paints one region: its ground, the grain of a leaf's nodes, and the mix of its members.

import { clamp, mix, phase, sum } from "../core/numbers.js";
import { blend, deepened } from "./colors.js";
import { bearing } from "./geometry.js";
/** @import { Circle, Size } from "./geometry.js" */
/** @import { Patch, Terrain } from "./terrain.js" */

/** @typedef {{ pen: CanvasRenderingContext2D, screen: Size, ink: string, paper: string, accent: string }} Easel */

/** How far a region's colour has gone towards the paper's when it is large, and once it is open. */
const [LARGE, OPENED] = [0.66, 0.88];
/** The same where nothing in it is selected, or kept by the filter. */
const FADED = 0.86;
/** Browsers draw larger circles slowly and with a visible error. */
const LARGEST_ARC = 20_000;
/** The pixels of a leaf for each speck of its grain. */
const SPECK_AREA = 38;
/** The server sets a leaf's nodes on a spiral that turns by this from each to the next, out to this radius. */
const [GOLDEN_ANGLE, REACH] = [Math.PI * (3 - Math.sqrt(5)), 0.92];
const NEUTRAL = "#8b93a0";

/** @type {(easel: Easel, circle: Circle) => void} A huge one becomes the straight edge that it looks like. */
export function outline({ pen, screen }, { x, y, r }) {
  pen.beginPath();
  if (r < LARGEST_ARC) return pen.arc(x, y, r, 0, 2 * Math.PI);
  const middle = { x: screen.width / 2, y: screen.height / 2 };
  const [away, angle] = [Math.hypot(middle.x - x, middle.y - y), bearing({ x, y }, middle)];
  const inset = Math.min(r - away, LARGEST_ARC) - LARGEST_ARC;
  const centre = [middle.x + inset * Math.cos(angle), middle.y + inset * Math.sin(angle)];
  pen.arc(centre[0], centre[1], LARGEST_ARC, 0, 2 * Math.PI);
}

/** @type {WeakMap<Patch, number[]>} The places of a leaf's specks so far, as x and y in its radii. */
const specks = new WeakMap();

/** @type {(easel: Easel, leaf: Patch, color: string) => void} Each speck stands where a node does, loaded or not. */
function grain({ pen }, leaf, color) {
  const { x, y, r, region } = leaf;
  const count = Math.min(region.size, Math.floor((Math.PI * r * r) / SPECK_AREA));
  const places = specks.get(leaf) ?? [];
  specks.set(leaf, places);
  for (let rank = places.length / 2; rank < count; rank++) {
    // A prime stride meets every node once, so the specks that are there stay as more are added.
    const spot = (rank * 104_729) % region.size;
    const away = REACH * Math.sqrt((spot + 0.5) / region.size);
    places.push(away * Math.cos(GOLDEN_ANGLE * spot), away * Math.sin(GOLDEN_ANGLE * spot));
  }
  const side = clamp((0.62 * r) / Math.sqrt(Math.max(12, region.size)), 1.6, 5);
  pen.fillStyle = color;
  for (let at = 0; at < 2 * count; at += 2) {
    const [across, down] = [x + r * places[at], y + r * places[at + 1]];
    if (side < 2.4) pen.fillRect(across - side / 2, down - side / 2, side, side);
    else {
      pen.beginPath();
      pen.arc(across, down, 0.56 * side, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}

/** @type {(easel: Easel, circle: Circle, width: number, slices: [color: string, part: number][]) => void} Inside its rim. */
function ring({ pen }, { x, y, r }, width, slices) {
  let start = -Math.PI / 2;
  pen.lineWidth = width;
  for (const [color, part] of slices) {
    const end = start + 2 * Math.PI * part;
    if (part === 0) continue;
    pen.fillStyle = pen.strokeStyle = color;
    pen.beginPath();
    if (width < r) pen.arc(x, y, r - width / 2, start, end);
    else pen.arc(x, y, r, start, end);
    if (width < r) pen.stroke();
    else {
      pen.lineTo(x, y);
      pen.fill();
    }
    start = end;
  }
}

/** @type {(easel: Easel, patch: Patch, colors: string[], alpha: number, hasDots: boolean) => void} A pie, and then a rim as its contents show. */
function paintMix(easel, patch, colors, alpha, hasDots) {
  if (hasDots && patch.shown === 0) return;
  const { groups = [], hidden = 0 } = patch.tally ?? {};
  const all = Math.max(1, sum(groups) + hidden);
  /** @type {[string, number][]} */
  const slices = groups.map((count, group) => [colors[group], count / all]);
  const revealed = hasDots ? 1 : patch.region.children > 0 ? patch.texture : patch.open;
  easel.pen.globalAlpha = alpha * (1 - revealed);
  if (revealed < 1) ring(easel, patch, patch.r, slices);
  easel.pen.globalAlpha = alpha * revealed;
  // The children come close to the rim, so most of it lies outside.
  const width = clamp(0.09 * patch.r, 3, 7);
  if (revealed > 0) ring(easel, { ...patch, r: patch.r + 0.65 * width }, width, slices);
}

/** @type {(easel: Easel, patch: Patch, terrain: Terrain) => void} */
export function paintRegion(easel, patch, { colors, isNarrowed, isFeatureComplete, marking }) {
  const { pen, paper, ink, accent } = easel;
  const { region, parent, texture, open, depth, part, r } = patch;
  const [color, alpha] = [colors ? NEUTRAL : region.color, parent?.texture ?? 1];
  // The larger, the paler, so that a child shows on its parent. Open grounds take turns in tone.
  const closed = colors ? 0.84 : LARGE * phase(Math.sqrt(r), 1.5, 10) * (0.35 + 0.65 * texture);
  const usual = mix(closed, OPENED - 0.06 * (depth % 2), open);
  // Where the nodes that stand out are all drawn, the ground need not tell of them.
  const faded = Math.max(usual, FADED - 0.04 * Math.min(depth, 2));
  const paleness = isNarrowed ? mix(faded, usual, isFeatureComplete ? 0 : part) : usual;
  pen.globalAlpha = alpha;
  outline(easel, patch);
  pen.fillStyle = blend(color, paper, paleness);
  pen.fill();
  if (texture > 0) {
    pen.lineWidth = parent && r < 40 ? 1 : 1.5;
    pen.strokeStyle = blend(deepened(color), paper, part === 0 || colors ? 0.6 : 0.35 * open);
    pen.stroke();
  }
  if (r > LARGEST_ARC) return;

  const hasGrain = !colors && (!isNarrowed || (part === 1 && !isFeatureComplete));
  if (hasGrain && region.children === 0 && texture > 0 && open < 1) {
    pen.globalAlpha = texture * (1 - open);
    grain(easel, patch, blend(deepened(color), ink, 0.12));
  }
  const isDimmed = marking.selection && (isFeatureComplete || part === 0);
  if (colors) paintMix(easel, patch, colors, isDimmed ? 0.2 * alpha : alpha, isFeatureComplete);
  if ((marking.selection || (isNarrowed && !colors)) && patch.shown > 0 && open < 1) {
    pen.globalAlpha = patch.shown * (1 - open);
    ring(easel, { ...patch, r: r + (colors ? 8 : 3) }, 4, [
      [marking.selection ? accent : color, part],
    ]);
  }
}
