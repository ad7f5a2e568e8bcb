// Which roads matter, and which landmarks are worth zooming.

import { sum } from "../core/numbers.js";
/** @import { Landmark, Road, RoleMap } from "../core/types.js" */

/** A road that explains fewer links than this is not there at all. */
const LEAST_LINKS = 0.5;
/** A road is minor if it carries less than this part of the links of each of its ends. */
const MINOR_SHARE = 0.06;
/** A landmark's busiest way out counts this many times, so that a close community is no island. */
const MAIN_EXIT_BOOST = 6;
/** Below this part of the links between its ends' members, a road is only a trail. */
const TRAIL_PART = 0.25;
const MOST_USUAL_ROADS = 90;
const MOST_SUGGESTIONS = 3;
/** A zoom is suggested if it promises at least this part of the best gain. */
const LEAST_RELATIVE_GAIN = 0.25;

/** @param {{ source: number, target: number }} road */
export const roadKey = ({ source, target }) => `${source}-${target}`;

/**
 * Whether the two landmarks' members do link, but nodes that play both roles explain it and the road
 * itself hardly does. Left out, such trails would make a connected network look like islands.
 * @param {Road} road
 */
export const isTrail = (road) =>
  road.source !== road.target && road.links < TRAIL_PART * road.member_links;

/** @param {Road} road The links that it stands for. */
export const linksOf = (road) => (isTrail(road) ? road.member_links : road.links);

/** @param {Road} road What its width shows: its weight where weights were fitted. */
export const volumeOf = (road) => road.weight ?? road.links;

/**
 * The roads from major to minor, and how many to show unless told otherwise. A road ranks by what it
 * means to its smaller end, so that a small landmark does not lose its only road to large ones.
 * @param {RoleMap} map
 */
export function rankRoads(map) {
  const traffic = map.landmarks.map(() => 0);
  const busiestExit = map.landmarks.map(() => 0);
  for (const road of map.roads) {
    for (const end of [road.source, road.target]) {
      traffic[end] += linksOf(road);
      if (road.source !== road.target) busiestExit[end] = Math.max(busiestExit[end], linksOf(road));
    }
  }
  /** @param {Road} road */
  function importance(road) {
    const { source, target } = road;
    const share =
      ((source === target ? 2 : 1) * linksOf(road)) / Math.min(traffic[source], traffic[target]);
    const isMainExit = linksOf(road) >= 0.8 * Math.min(busiestExit[source], busiestExit[target]);
    return share * (map.directed ? 2 : 1) * (isMainExit ? MAIN_EXIT_BOOST : 1);
  }
  const ranked = map.roads
    .filter((road) => linksOf(road) >= LEAST_LINKS)
    .map((road) => ({ road, weight: importance(road) }))
    .sort((a, b) => b.weight - a.weight);
  const major = ranked.filter(({ weight }) => weight >= MINOR_SHARE).length;
  const readable = Math.round((map.directed ? 3 : 2.2) * map.landmarks.length) + 6;
  return {
    roads: ranked.map(({ road }) => road),
    usual: Math.min(major, readable, MOST_USUAL_ROADS),
    links: sum(map.roads.map((road) => road.member_links)),
  };
}

/**
 * @param {RoleMap} map
 * @returns {Landmark[]} The best first.
 */
export function worthZooming(map) {
  /** @param {Landmark} landmark */
  const gain = (landmark) => landmark.zoom_gain ?? 0;
  const ranked = map.landmarks.filter((each) => gain(each) > 0).sort((a, b) => gain(b) - gain(a));
  return ranked
    .filter((each) => gain(each) >= LEAST_RELATIVE_GAIN * gain(ranked[0]))
    .slice(0, MOST_SUGGESTIONS);
}
