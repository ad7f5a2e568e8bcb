// A map's atlas, which may come to be while the map is open.

import { EVERY_ITEM, call } from "../core/api.js";
/** @import { RoleMap } from "../core/types.js" */

/** The maps whose atlas was made after they were read. */
const made = new Set();
const news = new EventTarget();

/** @param {RoleMap} map */
export const hasAtlas = (map) => map.has_atlas || made.has(map.id);

/** @param {RoleMap} map */
export function announceAtlas(map) {
  made.add(map.id);
  news.dispatchEvent(new Event(map.id));
}

/** @type {(map: RoleMap, signal: AbortSignal) => Promise<unknown>} */
export const atlasMade = async (map, signal) =>
  hasAtlas(map) || new Promise((resolve) => news.addEventListener(map.id, resolve, { signal }));

/** @type {(map: string, parent: string, signal?: AbortSignal) => Promise<import("../core/types.js").Region[]>} */
export const childrenOf = async (map, parent, signal) =>
  (await call(`maps/${map}/atlas/regions`, { query: { parent, limit: EVERY_ITEM }, signal })).items;

/** @type {(map: string, path: string, signal?: AbortSignal) => Promise<import("../core/types.js").Region | undefined>} */
export async function fetchRegion(map, path, signal) {
  const siblings = await childrenOf(map, path.split(".").slice(0, -1).join("."), signal);
  return siblings.find((region) => region.path === path);
}

/** @type {(path: string) => import("./selection.js").Choice} A top region is a landmark. */
export const regionChoice = (path) =>
  path.includes(".") ? { region: path } : { landmark: Number(path) };
