// Lays a map out in pixels. Text keeps its size at every scale, so a new scale is a new layout.

import { nodeName, percent } from "../core/format.js";
import { clamp, sum } from "../core/numbers.js";
import { between, distance, overlap, step } from "./geometry.js";
import { placeLabels } from "./labels.js";
import { volumeOf, worthZooming } from "../map/ranking.js";
import { BADGE_BEARING, MOST_ROUTED, isLoop, loopRing, routeRoads, waypoints } from "./roads.js";
import { measure, shorten, wordings } from "./text.js";
/** @import { Landmark, Located, Road, RoleMap } from "../core/types.js" */
/** @import { Box, Circle, Point } from "./geometry.js" */
/** @import { Label } from "./labels.js" */
/** @import { Course } from "./roads.js" */

/**
 * `detail` is the opacity of its count and badge.
 * @typedef {Circle & { landmark: Landmark, color: string, suggested: boolean, detail: number }} Disc
 */
/** @typedef {{ members: number[], color: string, padding: number, opacity: number }} Region */
/** @typedef {Point & { tags: (Box & { text: string })[], ties: { index: number, share: number }[] }} Pin */
/**
 * @typedef {object} Scene
 * @property {RoleMap} map
 * @property {Disc[]} discs
 * @property {Course[]} courses
 * @property {Label[]} labels
 * @property {Region[]} regions The ground around the children of a zoom.
 * @property {Pin | null} pin
 * @property {{ path: string, color: string, opacity: number }[]} necks Only while a landmark divides.
 * @property {(links: number) => number} widthOf
 */
/**
 * @typedef {object} Subject
 * @property {RoleMap} map
 * @property {Road[]} roads Those to draw, the major ones first.
 * @property {Located | null} node
 */

export const BADGE_RADIUS = 10;

export const TAG_TEXT_SIZE = 12;
const MOST_STRETCH = 1.6;
const MOST_ENLARGEMENT = 1.3;
const LEAST_RADIUS = 5;
const LEAST_TIE = 0.03;

/**
 * The size in pixels of the unit square, stretched towards the viewport's shape. Discs scale by the
 * shorter side, so stretching only moves them apart.
 * @type {(width: number, height: number) => { across: number, down: number }}
 */
const unitSquare = (width, height) => ({
  across: Math.min(width, MOST_STRETCH * height),
  down: Math.min(height, MOST_STRETCH * width),
});

/** @type {(disc: Circle) => Circle} */
export const badgeOf = (disc) => ({
  ...step(disc, BADGE_BEARING, Math.max(disc.r + 1, 0.5 * disc.r + BADGE_RADIUS)),
  r: BADGE_RADIUS,
});

/**
 * Discs are drawn larger than the map's radii for as long as a road still shows between any two.
 * @type {(circles: Circle[]) => number}
 */
function enlargement(circles) {
  const room = circles.flatMap((a, index) =>
    circles.slice(0, index).map((b) => distance(a, b) / (a.r + b.r)),
  );
  return clamp(0.7 * Math.min(...room), 1, MOST_ENLARGEMENT);
}

/** @type {(node: Located, discs: Circle[], width: number) => Pin | null} */
function placePin(node, discs, width) {
  if (node.landmark === null) return null;
  const x = sum(node.shares.map((share, index) => share * discs[index].x));
  const y = sum(node.shares.map((share, index) => share * discs[index].y));
  const ties = node.shares
    .map((share, index) => ({ index, share }))
    .filter(({ share }) => share >= LEAST_TIE);
  /** @type {(text: string, at: Point) => Pin["tags"][number]} */
  const tag = (text, at) => ({ ...at, text, width: measure(text, TAG_TEXT_SIZE) + 14, height: 21 });
  const name = tag(shorten(nodeName(node), TAG_TEXT_SIZE, 220), { x, y: y - 42 });
  name.x = clamp(x, name.width / 2, width - name.width / 2);
  const tags = [name];
  for (const { index, share } of ties) {
    const disc = discs[index];
    const open = distance({ x, y }, disc) - disc.r;
    if (open < 50) continue;
    const next = tag(percent(share), between({ x, y }, disc, open / 2 / (open + disc.r)));
    if (!tags.some((other) => overlap(next, other, 2))) tags.push(next);
  }
  return { x, y, tags, ties };
}

/**
 * @param {Subject} subject
 * @param {{ width: number, height: number, scale: number }} viewport
 * @param {Scene | null} earlier Roads and labels stay as they were there, where they can.
 * @returns {Scene}
 */
export function layOut({ map, roads, node }, viewport, earlier) {
  const [width, height] = [viewport.width * viewport.scale, viewport.height * viewport.scale];
  const { across, down } = unitSquare(width, height);
  const unit = Math.min(across, down);
  const suggested = worthZooming(map);
  const discs = map.landmarks.map((landmark) => ({
    x: width / 2 + (landmark.position[0] - 0.5) * across,
    y: height / 2 + (landmark.position[1] - 0.5) * down,
    r: Math.max(LEAST_RADIUS, landmark.radius * unit),
    landmark,
    color: landmark.color,
    suggested: suggested.includes(landmark),
    detail: 1,
  }));

  const growth = enlargement(discs);
  for (const disc of discs) disc.r *= growth;

  const busiest = Math.max(1, ...map.roads.map(volumeOf));
  const widest = clamp((0.06 * unit) / Math.sqrt(Math.max(5, discs.length)), 6, 22);
  /** @param {number} links */
  const widthOf = (links) => Math.max(1, widest * Math.sqrt(links / busiest));
  const courses = routeRoads(roads, discs, {
    directed: map.directed,
    frame: { width, height },
    widthOf,
    earlier: earlier?.courses ?? [],
  });

  const pin = node && placePin(node, discs, width);
  const textSize = clamp(
    Math.round(8.5 + unit / Math.sqrt(Math.max(12, discs.length)) / 38),
    11,
    15,
  );
  const rings = courses
    .filter(({ road }) => isLoop(road))
    .map((course) => ({ course, ring: loopRing(discs[course.road.source], course) }))
    .map(({ course, ring }) => ({ ...ring, r: ring.r + course.width / 2 }));
  const traffic = courses
    .slice(0, MOST_ROUTED)
    .filter(({ road }) => !isLoop(road))
    .flatMap(({ road, bend, width: breadth }) =>
      waypoints(discs[road.source], discs[road.target], bend).map((point) => ({
        ...point,
        r: breadth / 2,
      })),
    );
  if (pin) {
    const ties = pin.ties.flatMap(({ index }) => waypoints(pin, discs[index], 0));
    traffic.push(...ties.map((point) => ({ ...point, r: 8 })));
  }
  const labels = placeLabels(
    map.landmarks
      .toSorted((a, b) => b.size - a.size)
      .map(({ index, name }) => ({ index, wordings: wordings(name, textSize) })),
    {
      discs,
      ornaments: [
        ...rings,
        ...discs.filter((disc) => disc.suggested).map(badgeOf),
        ...(pin ? [{ x: pin.x, y: pin.y - 15, r: 15 }] : []),
      ],
      boxes: pin?.tags ?? [],
      traffic,
      bounds: { width, height },
    },
    earlier?.labels ?? [],
  );

  const padding = clamp(0.02 * unit, 8, 18);
  const regions = map.parent
    ? [
        {
          members: map.parent.children,
          color: discs[map.parent.landmark].color,
          padding,
          opacity: 1,
        },
      ]
    : [];
  return { map, discs, courses, labels, regions, pin, necks: [], widthOf };
}
