// The course, width and shade of each road.

import { cheapest, clamp, range, sum } from "../core/numbers.js";
import { bearing, between, coordinates, directions, distance, step, turn } from "./geometry.js";
import { roadKey } from "../map/ranking.js";
import { roadOpacity } from "./terrain.js";
/** @import { Drawing, Road } from "../core/types.js" */
/** @import { Circle, Point, Size } from "./geometry.js" */
/** @import { Patch } from "./terrain.js" */

/** @typedef {Road & { drawing: Drawing }} DrawnRoad */
/**
 * @typedef {object} Course
 * @property {DrawnRoad} road
 * @property {number} width
 * @property {number} shade From 0 to 1.
 * @property {number} bend How far it bows to its right, as a part of its length; for a loop, its bearing.
 * @property {number} opacity
 */
/** @typedef {{ bend: number, cost: number }} Option */

const BENDS = [0.07, -0.07, 0.18, -0.18, 0.3, -0.3, 0.45, -0.45];
const ONE_WAY_BENDS = [0.12, 0, 0.24, 0.36, 0.5, 0.65, -0.12, -0.24, -0.36, -0.5, -0.65];
/** A road and the road back each keep to the right of the other, so their bends add up to at least this. */
const APART = 0.23;
const VERGE = 8;
/** A road that goes out of sight seems to end there, which is this much worse than to pass closely. */
const HIDING = 8;
/** The major roads are routed around landmarks; beyond these there is no room to gain. */
export const MOST_ROUTED = 160;

/** @param {Road} road */
export const isLoop = (road) => road.source === road.target;

/**
 * @param {Road[]} roads
 * @param {number | null} wanted How many of the major ones; by default, those that the map shows.
 * @param {string | null} selected The key of one that is drawn in any case.
 */
export function chooseRoads(roads, wanted, selected) {
  const all = /** @type {DrawnRoad[]} */ (roads.filter(({ drawing }) => drawing));
  all.sort((a, b) => a.drawing.rank - b.drawing.rank);
  const usual = all.filter(({ drawing }) => drawing.shown).length;
  const count = wanted ?? usual;
  return { all, chosen: all.filter((road, rank) => rank < count || roadKey(road) === selected) };
}

/** @type {(from: Point, to: Point, bend: number) => Point} */
const controlPoint = (from, to, bend) =>
  step(between(from, to, 0.5), bearing(from, to) + Math.PI / 2, bend * distance(from, to));

/** @type {(from: Point, control: Point, to: Point, t: number) => Point} */
const pointOn = (from, control, to, t) =>
  between(between(from, control, t), between(control, to, t), t);

/** @type {(from: Point, to: Point, bend: number) => Point[]} */
export function waypoints(from, to, bend) {
  const control = controlPoint(from, to, bend);
  const count = Math.ceil(clamp(distance(from, to) / 14, 4, 48));
  return range(count).map((index) => pointOn(from, control, to, (index + 0.5) / count));
}

/** @type {(disc: Circle, course: Pick<Course, "width" | "bend">) => Circle} */
export function loopRing(disc, { width, bend }) {
  const r = clamp(0.36 * disc.r, 5, 26) + 0.75 * width;
  return { ...step(disc, bend, disc.r + 0.35 * r), r };
}

/** @type {(point: Point, frame: Size) => number} Below 0 outside it. */
const toEdge = ({ x, y }, { width, height }) => Math.min(x, y, width - x, height - y);

/** @type {(room: number, wanted: number) => number} */
const squeeze = (room, wanted) => Math.max(0, wanted - room) + HIDING * Math.max(0, -room);

/** @type {(road: Road, width: number, discs: Circle[], bends: number[], frame: Size, earlier?: number) => Option[]} */
function priceBends({ source, target }, width, discs, bends, frame, earlier) {
  const others = discs.filter((_, index) => index !== source && index !== target);
  const centre = {
    x: sum(discs.map(({ x }) => x)) / discs.length,
    y: sum(discs.map(({ y }) => y)) / discs.length,
  };
  const [from, to] = [discs[source], discs[target]];
  return bends.map((bend) => {
    let intrusion = 0;
    for (const point of waypoints(from, to, bend)) {
      intrusion += squeeze(toEdge(point, frame) - width / 2, VERGE);
      for (const disc of others)
        intrusion += squeeze(distance(point, disc) - disc.r - width / 2, 2 * VERGE);
    }
    const inward =
      distance(controlPoint(from, to, bend), centre) < distance(between(from, to, 0.5), centre);
    const cost = intrusion + 40 * Math.abs(bend) + Number(inward) - (bend === earlier ? 2 : 0);
    return { bend, cost };
  });
}

/** @type {(there: Option[], back: Option[]) => number[]} The best bends for a road and the road back. */
function choosePair(there, back) {
  const pairs = there.flatMap((a) =>
    back.filter((b) => a.bend + b.bend >= APART).map((b) => [a, b]),
  );
  // Of two pairs that are equally clear, the more even one.
  const best = cheapest(pairs, ([a, b]) => a.cost + b.cost + 20 * Math.abs(a.bend - b.bend));
  return best.map(({ bend }) => bend);
}

/** @type {(loop: Road, width: number, discs: Circle[], roads: Road[], frame: Size, earlier?: number) => number} */
function chooseBearing({ source }, width, discs, roads, frame, earlier) {
  const disc = discs[source];
  const exits = roads
    .filter((road) => !isLoop(road) && (road.source === source || road.target === source))
    .map((road) => bearing(disc, discs[road.source + road.target - source]));
  return cheapest(directions(16), (bend) => {
    const ring = loopRing(disc, { width, bend });
    /** @param {number} angle */
    const crowding = (angle) => Math.max(0, 1.1 - Math.abs(turn(bend, angle)));
    /** @param {Circle} other */
    const intrusion = (other) =>
      other === disc
        ? 0
        : Math.max(0, other.r + ring.r + 2 * VERGE - distance(ring, other)) / VERGE;
    // The space below a landmark is its label's first choice.
    const taken = sum(exits.map(crowding)) + 0.4 * crowding(Math.PI / 2);
    const margin = toEdge(ring, frame) - ring.r;
    const cramped = sum(discs.map(intrusion)) + Math.max(0, 1 - (margin - width) / VERGE);
    return taken + cramped + 0.05 * Math.sin(bend) - (bend === earlier ? 0.3 : 0);
  });
}

/**
 * @param {DrawnRoad[]} roads The major ones first.
 * @param {Circle[]} discs
 * @param {{ directed: boolean, frame: Size, widest: number, earlier: Course[], hurried: boolean, roots?: Patch[] }} options
 * A road keeps its `earlier` course unless another is clearly better, and always if `hurried`.
 * @returns {Course[]} Without those whose ends have both opened into finer roads.
 */
export function routeRoads(roads, discs, { directed, frame, widest, earlier, hurried, roots }) {
  const earlierBends = new Map(earlier.map(({ road, bend }) => [roadKey(road), bend]));
  const byKey = new Map(roads.map((road) => [roadKey(road), road]));
  const bends = directed ? ONE_WAY_BENDS : BENDS;
  /** @type {Map<Road, number>} Those that were routed with their road back. */
  const settled = new Map();
  /** @param {DrawnRoad} road */
  const widthOf = (road) => Math.max(1, widest * road.drawing.width);
  /** @param {DrawnRoad} road */
  const options = (road) =>
    priceBends(road, widthOf(road), discs, bends, frame, earlierBends.get(roadKey(road)));

  /** @type {(road: DrawnRoad, rank: number) => number} */
  function bendOf(road, rank) {
    const before = earlierBends.get(roadKey(road));
    if (hurried && before !== undefined) return before;
    if (isLoop(road)) return chooseBearing(road, widthOf(road), discs, roads, frame, before);
    if (rank >= MOST_ROUTED) return bends[0];
    const back = byKey.get(roadKey({ source: road.target, target: road.source }));
    if (!back) return cheapest(options(road), ({ cost }) => cost).bend;
    const [bend, bendBack] = choosePair(options(road), options(back));
    settled.set(back, bendBack);
    return bend;
  }

  return roads.flatMap((road, rank) => {
    const opacity = roots ? roadOpacity(roots[road.source], roots[road.target]) : 1;
    if (opacity === 0) return [];
    const bend = settled.get(road) ?? bendOf(road, rank);
    return { road, width: widthOf(road), shade: road.drawing.shade, bend, opacity };
  });
}

/**
 * Path data for a road and for its arrowhead.
 * @param {Circle} from
 * @param {Circle} to The same object, for a loop.
 * @param {Pick<Course, "width" | "bend">} course
 * @param {boolean} directed
 */
export function roadPaths(from, to, course, directed) {
  const { width, bend } = course;
  if (from === to) {
    const { x, y, r } = loopRing(from, course);
    return {
      line: `M${x - r},${y}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`,
      head: "",
    };
  }
  const control = controlPoint(from, to, bend);
  const headLength = 7 + 1.1 * width;
  if (!directed || distance(from, to) < from.r + to.r + headLength / 2) {
    return { line: `M${coordinates(from)}Q${coordinates(control, to)}`, head: "" };
  }

  /** @param {number} gap Where the road comes this close to the centre of its target. */
  function approach(gap) {
    let [outside, inside] = [0, 1];
    while ((inside - outside) * distance(from, to) > 0.3) {
      const t = (outside + inside) / 2;
      if (distance(pointOn(from, control, to, t), to) > gap) outside = t;
      else inside = t;
    }
    return outside;
  }
  const end = approach(to.r + 3 + headLength);
  const base = pointOn(from, control, to, end);
  const point = pointOn(from, control, to, approach(to.r + 3));
  const along = bearing(base, point);
  const wings = [1, -1].map((side) => step(base, along + (side * Math.PI) / 2, 3 + 0.85 * width));
  return {
    line: `M${coordinates(from)}Q${coordinates(between(from, control, end), step(base, along, 1))}`,
    head: `M${coordinates(point, ...wings)}Z`,
  };
}
