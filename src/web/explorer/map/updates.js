// Finding a map's newest edition.

import { call } from "../core/api.js";

/** @type {(id: string, signal?: AbortSignal) => Promise<import("../../types/operations.js").Item<"maps/{id}/updates">>} */
export const newestEdition = async (id, signal) =>
  (await call(`maps/${id}/updates`, { query: { limit: 1 }, signal })).items[0];
