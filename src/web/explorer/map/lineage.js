// Reads the tree of zooms and corrections. A divided landmark's first child keeps its index; the rest are appended.

import { counted } from "../core/format.js";
import { range } from "../core/numbers.js";
import { currentRoute, href } from "../core/route.js";
/** @import { LineageEntry } from "../core/types.js" */
/** @import { Context } from "./store.js" */

/** The parameters that mean nothing on another map, since they name its landmarks or regions. */
const OF_ONE_MAP = {
  landmark: null,
  road: null,
  region: null,
  at: null,
  x: null,
  y: null,
  cross: null,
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

/**
 * For each landmark of the finer map, the one of the coarser that it came from; null unless the
 * finer descends from the coarser by zooms alone.
 * @type {(lineage: LineageEntry[], coarser: string, finer: string) => number[] | null}
 */
export function origins(lineage, coarser, finer) {
  const path = ancestry(lineage, finer);
  const start = path.findIndex(({ id }) => id === coarser);
  if (start < 0 || path.slice(start + 1).some(({ step }) => step)) return null;
  const sources = range(path[start].landmark_count);
  for (const { parent } of path.slice(start + 1)) {
    for (const child of parent?.children ?? []) sources[child] = sources[Number(parent?.landmark)];
  }
  return sources;
}
