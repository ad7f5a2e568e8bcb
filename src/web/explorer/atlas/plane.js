// Where the landmarks stand on a screen. All that is inside one moves and grows with it.

import { cheapest, clamp } from "../core/numbers.js";
import { distance } from "./geometry.js";
/** @import { Circle, Point, Size } from "./geometry.js" */

/** @typedef {{ position: number[], radius: number }} Site A landmark or a region, in the atlas's plane. */

const MOST_STRETCH = 1.6;
const MOST_ENLARGEMENT = 2.4;
/** Two discs take at most this part of the way between them, so that a road still shows. */
const CLOSEST = 0.66;
/** Kept free between a disc and the edge, for its label and its loop. */
const BORDER = 30;

/**
 * The landmarks at scale 1. The unit square is stretched towards the screen's shape, which only moves
 * them apart, and they are then enlarged alike into the room that there is.
 * @type {(landmarks: Site[], screen: Size) => Circle[]}
 */
export function placeLandmarks(landmarks, { width, height }) {
  const across = Math.min(width, MOST_STRETCH * height);
  const down = Math.min(height, MOST_STRETCH * width);
  const circles = landmarks.map(({ position, radius }) => ({
    x: width / 2 + (position[0] - 0.5) * across,
    y: height / 2 + (position[1] - 0.5) * down,
    r: radius * Math.min(across, down),
  }));
  const room = circles.flatMap((a, index) => [
    (Math.min(a.x, a.y, width - a.x, height - a.y) - BORDER) / a.r,
    ...circles.slice(0, index).map((b) => (CLOSEST * distance(a, b)) / (a.r + b.r)),
  ]);
  const growth = clamp(Math.min(...room), 1, MOST_ENLARGEMENT);
  return circles.map((circle) => ({ ...circle, r: growth * circle.r }));
}

/** @type {(position: number[], site: Site, circle: Circle) => Point} With `site` drawn as `circle`. */
export const project = (position, site, circle) => ({
  x: circle.x + ((position[0] - site.position[0]) * circle.r) / site.radius,
  y: circle.y + ((position[1] - site.position[1]) * circle.r) / site.radius,
});

/** @type {(point: Point, site: Site, circle: Circle) => number[]} The inverse of `project`. */
export const unproject = ({ x, y }, site, circle) => [
  site.position[0] + ((x - circle.x) * site.radius) / circle.r,
  site.position[1] + ((y - circle.y) * site.radius) / circle.r,
];

/** @type {(circles: Circle[], point: Point) => number} The index of the one whose rim is nearest. */
export const nearestCircle = (circles, point) =>
  cheapest([...circles.keys()], (index) => distance(circles[index], point) - circles[index].r);

/** @param {string} path */
export const landmarkOf = (path) => parseInt(path);
