// Reads the tree of zooms and corrections.

import { counted } from "../core/format.js";
import { currentRoute, href } from "../core/route.js";
/** @import { LineageEntry } from "../core/types.js" */
/** @import { Context } from "./store.js" */

/** The parameters that mean nothing on another map, since they name its landmarks or regions. */
const OF_ONE_MAP = {
  landmark: null,
  road: null,
  region: null,
  select: null,
  at: null,
  x: null,
  y: null,
  cross: null,
  left: null,
  joined: null,
  either: null,
  event: null,
};

/** Another map of the same network, in the same view, with the same options and the same node. */
export const mapAddress = (/** @type {Context} */ { view, query }, /** @type {string} */ id) =>
  href(["maps", id, view], { ...query, ...OF_ONE_MAP });

/** The same for a correction or its undoing. Landmarks keep their places, so the camera keeps its own. */
export const stepAddress = (/** @type {Context} */ { view, query }, /** @type {string} */ id) =>
  href(["maps", id, view], { ...query, ...OF_ONE_MAP, at: currentRoute().query.at });

/** @param {LineageEntry} entry */
export function stepName({ name, step, landmark_count: count }) {
  if (step) return step.summary ?? (step.kind === "merge" ? `Merged to ${count}` : "Corrected");
  return name ?? counted(count, "landmark");
}

/**
 * The maps from the fitted one down to this one.
 * @param {LineageEntry[]} lineage
 * @param {string | undefined} id
 * @returns {LineageEntry[]}
 */
export function ancestry(lineage, id) {
  const entry = lineage.find((each) => each.id === id);
  return entry ? [...ancestry(lineage, (entry.parent ?? entry.step)?.map), entry] : [];
}
