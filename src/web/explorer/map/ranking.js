// How an address names a road, and which landmarks are worth zooming.

/** @import { Landmark, RoleMap } from "../core/types.js" */

/** A node's panel lists so many suggestions, and the map draws the same. */
export const SUGGESTIONS = 6;
const MOST_SUGGESTIONS = 3;
/** A zoom is suggested if it promises at least this part of the best gain. */
const LEAST_RELATIVE_GAIN = 0.25;

/** @param {{ source: number, target: number }} road */
export const roadKey = ({ source, target }) => `${source}-${target}`;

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
