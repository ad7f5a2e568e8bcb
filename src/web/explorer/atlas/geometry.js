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

/**
 * The outline of a rubber band around the circles.
 * @param {Circle[]} circles
 * @param {number} padding
 */
export function hullPath(circles, padding) {
  const points = directions(120).map((angle) => {
    /** @param {Circle} circle */
    const reach = ({ x, y, r }) => x * Math.cos(angle) + y * Math.sin(angle) + r;
    const outermost = circles.reduce((best, circle) =>
      reach(circle) > reach(best) ? circle : best,
    );
    return step(outermost, angle, outermost.r + padding);
  });
  return `M${coordinates(...points)}Z`;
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
