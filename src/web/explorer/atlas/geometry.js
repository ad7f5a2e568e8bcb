// Points, discs and boxes, in pixels with y downwards.

import { clamp, mix, range } from "../core/numbers.js";

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {Point & { r: number }} Circle */
/** @typedef {{ width: number, height: number }} Size */
/** @typedef {Point & Size} Box `x` and `y` are its centre. */

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

/** @type {(from: Point, to: Point) => number} */
export const bearing = (from, to) => Math.atan2(to.y - from.y, to.x - from.x);

/** @type {(from: Point, angle: number, length: number) => Point} */
export const step = (from, angle, length) => ({
  x: from.x + length * Math.cos(angle),
  y: from.y + length * Math.sin(angle),
});

/** @type {(a: Point, b: Point, fraction: number) => Point} */
export const between = (a, b, fraction) => ({
  x: mix(a.x, b.x, fraction),
  y: mix(a.y, b.y, fraction),
});

/** @type {(from: number, to: number) => number} The shorter turn, from −π to π. */
export const turn = (from, to) => Math.atan2(Math.sin(to - from), Math.cos(to - from));

/** @param {number} count Evenly spread, starting straight down. */
export const directions = (count) =>
  range(count).map((index) => Math.PI * (0.5 + (2 * index) / count));

/** @type {(box: Box, point: Point) => Point} */
export const nearestIn = (box, point) => ({
  x: clamp(point.x, box.x - box.width / 2, box.x + box.width / 2),
  y: clamp(point.y, box.y - box.height / 2, box.y + box.height / 2),
});

/** @type {(box: Box, circle: Circle) => number} Negative when they overlap. */
export const clearance = (box, circle) => distance(nearestIn(box, circle), circle) - circle.r;

/** @type {(a: Box, b: Box, gap: number) => boolean} */
export const overlap = (a, b, gap) =>
  Math.abs(a.x - b.x) < (a.width + b.width) / 2 + gap &&
  Math.abs(a.y - b.y) < (a.height + b.height) / 2 + gap;

/** @param {Point[]} points As path data. */
export const coordinates = (...points) =>
  points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");

/** @type {(point: Point, polygon: Point[]) => boolean} By the even–odd rule. */
export function isInside({ x, y }, polygon) {
  let inside = false;
  for (let at = 0, before = polygon.length - 1; at < polygon.length; before = at++) {
    const [a, b] = [polygon[at], polygon[before]];
    if (a.y > y !== b.y > y && x < a.x + ((b.x - a.x) * (y - a.y)) / (b.y - a.y)) inside = !inside;
  }
  return inside;
}

/** @type {(from: Point, to: Point, point: Point) => number} From the point to the line between the two. */
export function distanceToSegment(from, to, point) {
  const [across, down] = [to.x - from.x, to.y - from.y];
  const along =
    ((point.x - from.x) * across + (point.y - from.y) * down) / (across ** 2 + down ** 2);
  return distance(point, between(from, to, clamp(along || 0)));
}

/**
 * A halo round each of some discs, and a band between two wherever it is clear of the other discs.
 * @type {(members: Circle[], others: Circle[], padding: number) => { path: string, width: number }[]} Strokes with round ends.
 */
export function groundStrokes(members, others, padding) {
  /** @type {(from: Point, to: Point) => number} */
  const room = (from, to) =>
    Math.min(...others.map((other) => distanceToSegment(from, to, other) - other.r - 2));
  return members.flatMap((a, index) =>
    members.slice(0, index + 1).flatMap((b) => {
      const wanted = a === b ? a.r + padding : Math.min(a.r, b.r) / 2 + padding;
      const reach = Math.min(wanted, room(a, b));
      return reach > wanted / 2 ? { path: `M${coordinates(a, b)}`, width: 2 * reach } : [];
    }),
  );
}

/**
 * The waist between two drops that are pulling apart.
 * @param {Circle} a
 * @param {Circle} b
 * @param {number} thinness From 0, as wide as the drops, to 1, a thread.
 */
export function neckPath(a, b, thinness) {
  if (distance(a, b) <= Math.abs(a.r - b.r)) return "";
  const along = bearing(a, b);
  const spread = mix(Math.PI / 2, 0.3, thinness);
  const [upper, lower] = [1, -1].map((side) => {
    const from = step(a, along + side * spread, a.r);
    const to = step(b, along + Math.PI - side * spread, b.r);
    // Each handle follows its drop's tangent, and stops short of crossing the axis.
    /** @param {number} radius */
    const handle = (radius) =>
      Math.min(0.45 * distance(from, to), 1.25 * radius * Math.tan(spread));
    return [
      from,
      step(from, along + side * (spread - Math.PI / 2), handle(a.r)),
      step(to, along + Math.PI - side * (spread - Math.PI / 2), handle(b.r)),
      to,
    ];
  });
  lower.reverse();
  /** @param {Point[]} points */
  const curve = ([start, ...rest]) => `${coordinates(start)}C${coordinates(...rest)}`;
  return `M${curve(upper)}L${curve(lower)}Z`;
}
