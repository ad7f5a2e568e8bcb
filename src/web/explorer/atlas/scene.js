// Lays the landmarks out in pixels. Text keeps its size at every scale, so a new scale is a new layout.

import { nodeName, percent } from "../core/format.js";
import { clamp, sum } from "../core/numbers.js";
import { between, distance, overlap } from "./geometry.js";
import { placeLabels } from "./labels.js";
import { MOST_ROUTED, isLoop, loopRing, routeRoads, waypoints } from "./roads.js";
import { measure, shorten, wordings } from "./text.js";
/** @import { Landmark, Located, RoleMap } from "../core/types.js" */
/** @import { Box, Circle, Point } from "./geometry.js" */
/** @import { Label } from "./labels.js" */
/** @import { Course, DrawnRoad } from "./roads.js" */

/**
 * `detail` is the opacity of its count, `open` is how far it has opened into its regions, and `standing`
 * counts the members that stand out, if only some do.
 * @typedef {Circle & { landmark: Landmark, color: string, detail: number, open: number, standing?: number }} Disc
 */
/** @typedef {{ members: number[], color: string, padding: number, opacity: number }} Hull */
/** @typedef {Point & { tags: (Box & { text: string })[], ties: { index: number, share: number }[] }} Pin */
/**
 * @typedef {object} Scene
 * @property {RoleMap} map
 * @property {Disc[]} discs
 * @property {Course[]} courses
 * @property {Label[]} labels
 * @property {Hull[]} hulls The ground around the children of a zoom.
 * @property {Pin | null} pin
 * @property {{ path: string, color: string, opacity: number }[]} necks Only while a landmark divides.
 * @property {number} widest The pixels of the widest road.
 * @property {number} width Of the screen.
 * @property {number} height
 * @property {number} scale
 */
/**
 * @typedef {object} Subject
 * @property {RoleMap} map
 * @property {DrawnRoad[]} roads Those to draw, the major ones first.
 * @property {Circle[]} circles The landmarks, in the scaled picture.
 * @property {import("./terrain.js").Patch[]} [roots] The same in the atlas, once there is one.
 * @property {number[] | null} [standing]
 * @property {number[]} [sizes] In place of the landmarks' own.
 * @property {Located | null} node
 * @property {Point} [pinAt] The node's own spot, when that can be seen.
 */

export const TAG_TEXT_SIZE = 12;
const LEAST_RADIUS = 5;
const LEAST_TIE = 0.03;
/** With other `sizes` a disc grows at most this much, which still keeps it off its neighbours. */
const MOST_SWELLING = 1.25;

/**
 * From afar a node stands between its landmarks, by its shares.
 * @type {(node: Located, spot: Point | undefined, discs: Circle[], width: number) => Pin | null}
 */
function placePin(node, spot, discs, width) {
  if (node.landmark === null) return null;
  const x = spot?.x ?? sum(node.shares.map((share, index) => share * discs[index].x));
  const y = spot?.y ?? sum(node.shares.map((share, index) => share * discs[index].y));
  const ties = node.shares
    .map((share, index) => ({ index, share }))
    .filter(({ share }) => !spot && share >= LEAST_TIE);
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
 * @param {boolean} moving Whether the camera is, in which case no better places are looked for.
 * @returns {Scene}
 */
export function layOut(
  { map, roads, circles, roots, standing, sizes, node, pinAt },
  viewport,
  earlier,
  moving,
) {
  const [width, height] = [viewport.width * viewport.scale, viewport.height * viewport.scale];
  const unit = Math.min(width, height);
  const hurried =
    moving &&
    earlier?.map === map &&
    earlier.width === viewport.width &&
    earlier.height === viewport.height;
  const discs = map.landmarks.map((landmark, index) => {
    const size = sizes?.[index] ?? landmark.size;
    const swelling = sizes ? Math.sqrt(size / Math.max(1, landmark.size)) : 1;
    const open = roots?.[index].open ?? 0;
    return {
      ...circles[index],
      r: Math.max(LEAST_RADIUS, circles[index].r * Math.min(swelling, MOST_SWELLING)),
      ...{ landmark: { ...landmark, size }, color: landmark.color },
      ...{ open, detail: clamp(1 - 2 * open), standing: standing?.[index] },
    };
  });

  const widest = clamp((0.06 * unit) / Math.sqrt(Math.max(5, discs.length)), 6, 22);
  const courses = routeRoads(roads, discs, {
    ...{ directed: map.directed, frame: { width, height }, widest, hurried, roots },
    earlier: earlier?.courses ?? [],
  });

  const pin = node && placePin(node, pinAt, discs, width);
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
    .slice(0, hurried ? 0 : MOST_ROUTED)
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
  const names = map.landmarks.map(({ name }) => name).join("\n");
  const labels = placeLabels(
    map.landmarks
      .toSorted((a, b) => b.size - a.size)
      .map(({ index, name }) => ({ index, wordings: wordings(name, textSize, names) })),
    {
      discs,
      ornaments: [...rings, ...(pin ? [{ x: pin.x, y: pin.y - 15, r: 15 }] : [])],
      boxes: pin?.tags ?? [],
      traffic,
      bounds: { width, height },
    },
    earlier?.labels ?? [],
    hurried,
  );

  const padding = clamp(0.02 * unit, 8, 18);
  const hulls =
    map.parent && viewport.scale < 2
      ? [
          {
            members: map.parent.children,
            color: discs[map.parent.landmark].color,
            padding,
            opacity: 2 - viewport.scale,
          },
        ]
      : [];
  const screen = { width: viewport.width, height: viewport.height, scale: viewport.scale };
  return { map, discs, courses, labels, hulls, pin, necks: [], widest, ...screen };
}
