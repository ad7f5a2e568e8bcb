// Corrections of a map. Each makes a new one, so Back undoes it.

import { call } from "../core/api.js";
/** @import { Context } from "./store.js" */

/** @typedef {number | string | null} Destination A landmark's index, a new one's name, or null to release the pin. */

/** @type {(context: Context, ids: string[], destination: Destination) => Promise<void>} */
export function pin({ map, derive }, ids, destination) {
  const pins = Object.fromEntries(ids.map((id) => [id, destination]));
  const json = { network: map.network, from: map.id, pins };
  return derive((signal) => call("maps", { method: "POST", json, signal }));
}

/** @type {(context: Context, landmarks: number[]) => Promise<void>} */
export const merge = ({ map, derive }, landmarks) =>
  derive((signal) =>
    call(`maps/${map.id}/merge`, {
      method: "POST",
      query: { wait: 1 },
      json: { landmarks },
      signal,
    }),
  );
