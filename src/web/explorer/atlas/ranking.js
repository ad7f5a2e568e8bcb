// Which roads matter, and which landmarks are worth zooming.

import { sum } from "../core/numbers.js";
/** @import { Landmark, RoleMap } from "../core/types.js" */

/** A road that explains fewer links than this is not there at all. */
const LEAST_LINKS = 0.5;
/** A road is minor if it carries less than this part of the links of each of its ends. */
const MINOR_SHARE = 0.06;
const MOST_SUGGESTIONS = 3;
/** A zoom is suggested if it promises at least this part of the best gain. */
const LEAST_RELATIVE_GAIN = 0.25;

/**
 * The roads from major to minor, and how many to show unless told otherwise. A road ranks by what it
 * means to its smaller end, so that a small landmark does not lose its only road to large ones.
 * @param {RoleMap} map
 */
export function rankRoads(map) {
  const traffic = map.landmarks.map(() => 0);
  for (const { source, target, links } of map.roads) {
    traffic[source] += links;
    traffic[target] += links;
  }
  const ranked = map.roads
    .filter(({ links }) => links >= LEAST_LINKS)
    .map((road) => {
      const ends = road.source === road.target ? 2 : 1;
      return {
        road,
        share: (ends * road.links) / Math.min(traffic[road.source], traffic[road.target]),
      };
    })
    .sort((a, b) => b.share - a.share);
  const major = ranked.filter(({ share }) => share >= MINOR_SHARE / (map.directed ? 2 : 1)).length;
  const readable = Math.round(2.2 * map.landmarks.length) + 6;
  return {
    roads: ranked.map(({ road }) => road),
    usual: Math.min(major, readable),
    links: sum(map.roads.map(({ links }) => links)),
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
