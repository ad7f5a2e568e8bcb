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

const BENDS = [0.07, -0.07, 0.18, -0.18, 0.3, -0.3, 0.45, -0.45];
/** One-way roads all keep to their own side, and so never lie on the road back. */
const ONE_WAY_BENDS = [0.14, 0.24, 0.36, 0.5];
const VERGE = 8;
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

/** @type {(road: Road, discs: Circle[], bends: number[], frame: Size, earlier?: number) => number} */
function chooseBend({ source, target }, discs, bends, frame, earlier) {
  const others = discs.filter((_, index) => index !== source && index !== target);
  const centre = {
    x: sum(discs.map(({ x }) => x)) / discs.length,
    y: sum(discs.map(({ y }) => y)) / discs.length,
  };
  const [from, to] = [discs[source], discs[target]];
  return cheapest(bends, (bend) => {
    let intrusion = 0;
    for (const point of waypoints(from, to, bend)) {
      intrusion += Math.max(0, VERGE - toEdge(point, frame));
      for (const disc of others)
        intrusion += Math.max(0, disc.r + 2 * VERGE - distance(point, disc));
    }
    const inward =
      distance(controlPoint(from, to, bend), centre) < distance(between(from, to, 0.5), centre);
    return intrusion + 40 * Math.abs(bend) + Number(inward) - (bend === earlier ? 2 : 0);
  });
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
  const bends = directed ? ONE_WAY_BENDS : BENDS;
  return roads.flatMap((road, rank) => {
    const opacity = roots ? roadOpacity(roots[road.source], roots[road.target]) : 1;
    if (opacity === 0) return [];
    const width = Math.max(1, widest * road.drawing.width);
    const before = earlierBends.get(roadKey(road));
    let bend = bends[0];
    if (hurried && before !== undefined) bend = before;
    else if (isLoop(road)) bend = chooseBearing(road, width, discs, roads, frame, before);
    else if (rank < MOST_ROUTED) bend = chooseBend(road, discs, bends, frame, before);
    return { road, width, shade: road.drawing.shade, bend, opacity };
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
