// Where the landmarks stand on a screen. All that is inside one moves and grows with it.

import { cheapest, clamp, sum } from "../core/numbers.js";
import { bearing, distance } from "./geometry.js";
/** @import { Circle, Point, Size } from "./geometry.js" */

/** @typedef {{ position: number[], radius: number }} Site A landmark or a region, in the atlas's plane. */

const MOST_STRETCH = 2;
/** The part of the screen that the discs cover. It does not depend on their places, so a zoom leaves the others' size. */
const COVER = 0.19;
/** More landmarks than this need room for their labels, and cover less. */
const FEW = 12;
/** The room between discs, for roads and labels, as a part of the distance between evenly spread ones. */
const GAP = 0.3;
/** Kept free between a disc and the edge, for its label and its loop. */
const BORDER = 30;
/** A layout leaves a margin in its square, which is wider than a screen needs. */
const REACH = 1.1;
const SWEEPS = 60;

/** @param {Circle} circle Its radius in steps, so that a few members more or less move nothing. */
const claim = ({ r }) => 4 * Math.ceil(r / 4);

/** @type {(circle: Circle, gap: number) => number} How far from the screen's edges its centre keeps. */
export const marginOf = (circle, gap) => claim(circle) + Math.min(BORDER, gap);

/**
 * Pushes the discs apart, and says whether all found room.
 * @param {Circle[]} circles
 * @param {Size} screen
 * @param {{ gap: number, inRows: boolean, newcomers: number[] }} rules The newcomers give way first.
 */
function spread(circles, { width, height }, { gap, inRows, newcomers }) {
  const border = Math.min(BORDER, gap);
  let worst = 0;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const circle of circles) {
      const margin = marginOf(circle, gap);
      circle.x = clamp(circle.x, margin, width - margin);
      if (!inRows) circle.y = clamp(circle.y, margin, height - margin);
    }
    worst = 0;
    for (const [k, a] of circles.entries()) {
      for (const [l, b] of circles.slice(0, k).entries()) {
        const shortfall = claim(a) + claim(b) + gap - distance(a, b);
        if (shortfall < 0.5) continue;
        worst = Math.max(worst, shortfall);
        const oneYields = sweep < SWEEPS / 2 && newcomers.includes(k) !== newcomers.includes(l);
        const part = oneYields ? Number(newcomers.includes(k)) : claim(b) / (claim(a) + claim(b));
        const angle = bearing(b, a);
        const [right, down] = [Math.cos(angle), inRows ? 0 : Math.sin(angle)];
        [a.x, a.y] = [a.x + part * shortfall * right, a.y + part * shortfall * down];
        [b.x, b.y] = [b.x - (1 - part) * shortfall * right, b.y - (1 - part) * shortfall * down];
      }
    }
    if (worst === 0) break;
  }
  /** @param {Circle} circle */
  const isInside = ({ x, y, r }) => Math.min(x, y, width - x, height - y) >= r + border / 3;
  return worst < gap / 3 && circles.every(isInside);
}

/**
 * The unit square, stretched towards the screen's shape: each landmark's point, the room wanted between
 * discs, and the area that they may take.
 * @param {Site[]} landmarks
 * @param {Size} screen
 * @param {number[][]} [layered] Positions in place of the landmarks' own.
 */
export function naturalPlaces(landmarks, { width, height }, layered) {
  const count = landmarks.length;
  const across = Math.min(width, MOST_STRETCH * height);
  const down = layered ? height : Math.min(height, MOST_STRETCH * width);
  return {
    points: (layered ?? landmarks.map(({ position }) => position)).map(([x, y]) => ({
      x: width / 2 + (x - 0.5) * across * REACH,
      y: height / 2 + (y - 0.5) * down * REACH,
    })),
    gap: GAP * Math.sqrt((across * down) / Math.max(FEW, count)),
    covered: COVER * Math.min(1, (FEW / count) ** 0.6) * across * down,
  };
}

/** @param {(shrinking: number) => { circles: Circle[], fits: boolean }} attempt */
export function shrunkToFit(attempt) {
  for (let shrinking = 1; ; shrinking *= 0.93) {
    const { circles, fits } = attempt(shrinking);
    if (fits || shrinking < 0.2) return circles;
  }
}

/**
 * The landmarks at scale 1. Their discs are enlarged alike and then pushed apart.
 * @param {{ landmarks: Site[], parent?: { children: number[] } | null }} map
 * @param {Size} screen
 * @param {number[][]} [layered] Positions in place of the landmarks' own, whose rows are kept.
 * @returns {Circle[]}
 */
export function placeLandmarks({ landmarks, parent }, screen, layered) {
  const { points, gap, covered } = naturalPlaces(landmarks, screen, layered);
  const growth = Math.sqrt(covered / sum(landmarks.map(({ radius }) => Math.PI * radius ** 2)));
  const rules = { inRows: Boolean(layered), newcomers: parent?.children ?? [] };
  return shrunkToFit((shrinking) => {
    const circles = landmarks.map(({ radius }, index) => ({
      ...points[index],
      r: shrinking * growth * radius,
    }));
    return { circles, fits: spread(circles, screen, { ...rules, gap: shrinking * gap }) };
  });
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
