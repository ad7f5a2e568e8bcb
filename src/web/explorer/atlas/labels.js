// Places labels so that none touches another or a landmark. One with no room is left out.

import { clamp, range } from "../core/numbers.js";
import { between, clearance, directions, distance, nearestIn, overlap, step } from "./geometry.js";
/** @import { Box, Circle, Point } from "./geometry.js" */
/** @import { Line, Wording } from "./text.js" */

/**
 * `slot` names the choice of wording and place, so that the next layout can prefer it.
 * @typedef {Box & { index: number, lines: Line[], slot: string, tethered: boolean, opacity: number }} Label
 */
/**
 * @typedef {object} Surroundings
 * @property {Circle[]} discs
 * @property {Circle[]} ornaments Loops and the pin, which a label may not cover either.
 * @property {Box[]} boxes Other text.
 * @property {Circle[]} traffic Points along the roads, better left uncovered.
 * @property {{ width: number, height: number }} bounds
 */

const GAP = 3;
/** Beyond the first, a label is tied to its landmark by a line. */
const REACHES = [6, 9, 20, 36];
/** A label is tied too unless every other landmark is this much farther from it than its own. */
const UNMISTAKABLE = 14;
const BEARINGS = directions(16);

/** @type {(disc: Circle, angle: number, reach: number, size: Wording) => Box} */
function boxBeside(disc, angle, reach, { width, height }) {
  const anchor = step(disc, angle, disc.r + reach);
  /** @param {number} part Only straight above, below or beside the disc is a label centred on it. */
  const side = (part) => clamp(2.7 * part, -1, 1);
  return {
    x: anchor.x + (side(Math.cos(angle)) * width) / 2,
    y: anchor.y + (side(Math.sin(angle)) * height) / 2,
    width,
    height,
  };
}

/** @type {(box: Box, disc: Circle) => Circle[]} Points along the line from the disc's rim to the box. */
function tether(box, disc) {
  const end = nearestIn(box, disc);
  const length = distance(disc, end);
  return range(Math.floor((length - disc.r) / 5)).map((index) => ({
    ...between(disc, end, (disc.r + 5 * index) / length),
    r: 1,
  }));
}

/** @type {(box: Box, around: Surroundings) => boolean} */
function isFree(box, { discs, ornaments, boxes, bounds }) {
  const inside =
    Math.abs(box.x - bounds.width / 2) <= (bounds.width - box.width) / 2 - GAP &&
    Math.abs(box.y - bounds.height / 2) <= (bounds.height - box.height) / 2 - GAP;
  /** @param {Circle} circle */
  const touches = (circle) => clearance(box, circle) < 1;
  return (
    inside &&
    !discs.some(touches) &&
    !ornaments.some(touches) &&
    !boxes.some((other) => overlap(box, other, GAP))
  );
}

/** @type {(box: Box, disc: Circle, tethered: boolean, around: Surroundings & { tethers: Circle[] }) => number} */
function awkwardness(box, disc, tethered, { discs, boxes, traffic, tethers }) {
  let cost = 0;
  for (const point of traffic) if (clearance(box, point) < 0) cost += 2 + 0.4 * point.r;
  const line = tethered ? tether(box, disc) : [];
  for (const other of discs) {
    if (other === disc) continue;
    // Beside another landmark, it could be taken for that one's name.
    cost += 0.6 * Math.max(0, 22 - clearance(box, other));
    if (line.some((point) => distance(point, other) < other.r + GAP)) return Infinity;
  }
  // Two labels that nearly touch would read as one.
  for (const other of boxes) if (overlap(box, other, 12)) cost += 5;
  if (boxes.some((other) => line.some((point) => clearance(other, point) < 0))) return Infinity;
  if (line.some((point) => tethers.some((other) => distance(point, other) < 6))) return Infinity;
  return cost;
}

/** @type {(index: number, wordings: Wording[], around: Surroundings & { tethers: Circle[] }, earlier?: string, only?: boolean) => Label | null} */
function bestPlace(index, wordings, around, earlier, only = false) {
  const disc = around.discs[index];
  const horizon = disc.r + Math.max(...REACHES) + Math.max(...wordings.map(({ width }) => width));
  const nearby = {
    ...around,
    traffic: around.traffic.filter((point) => distance(point, disc) < horizon),
  };
  /** @type {Label | null} */
  let best = null;
  let least = Infinity;
  for (const [remoteness, reach] of REACHES.entries()) {
    for (const [variant, wording] of wordings.entries()) {
      for (const angle of BEARINGS) {
        const slot = `${remoteness} ${variant} ${angle}`;
        if (only && slot !== earlier) continue;
        const tethered = remoteness > 0;
        // A tall label at a slant touches its landmark with an empty corner, and seems adrift.
        const slant =
          wording.lines.length ** 2 * Math.abs(Math.sin(2 * angle)) + 0.4 * (1 - Math.sin(angle));
        let cost = 7 * remoteness + wording.cost + slant - (slot === earlier ? 5 : 0);
        if (cost >= least) continue;
        const box = boxBeside(disc, angle, reach, wording);
        if (!isFree(box, around)) continue;
        // A line is easily missed, so even a tied label is no nearer to another landmark.
        const berth = tethered ? reach : reach + UNMISTAKABLE;
        if (around.discs.some((other) => other !== disc && clearance(box, other) < berth)) continue;
        cost += awkwardness(box, disc, tethered, nearby);
        if (cost >= least) continue;
        least = cost;
        best = { ...box, index, lines: wording.lines, slot, tethered, opacity: 1 };
      }
    }
  }
  return best;
}

/**
 * @param {{ index: number, wordings: Wording[] }[]} requests The most important first.
 * @param {Surroundings} surroundings
 * @param {Label[]} earlier A label keeps its earlier place unless another is clearly better.
 * @param {boolean} hurried It then keeps that place if it is free, and else waits.
 */
export function placeLabels(requests, surroundings, earlier, hurried) {
  const around = {
    ...surroundings,
    boxes: [...surroundings.boxes],
    ornaments: [...surroundings.ornaments],
    /** @type {Circle[]} */
    tethers: [],
  };
  const slots = new Map(earlier.map(({ index, slot }) => [index, slot]));
  return requests.flatMap(({ index, wordings }) => {
    const label = bestPlace(index, wordings, around, slots.get(index), hurried);
    if (!label) return [];
    around.boxes.push(label);
    const line = label.tethered ? tether(label, around.discs[index]) : [];
    around.ornaments.push(...line);
    around.tethers.push(...line);
    return [label];
  });
}
