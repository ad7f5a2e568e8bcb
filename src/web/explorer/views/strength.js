// The strength at which the model's probabilities are read.

import { call } from "../core/api.js";
import { option } from "./sheet.js";
/** @import { RoleMap } from "../core/types.js" */
/** @import { Context } from "../map/store.js" */

/** @param {Context} context */
export function strengthOption({ query: { c = "1" } }) {
  const strengths = [...new Set(["0.5", "1", "2", "4", c])].filter(
    (strength) => strength !== "mean",
  );
  /** @type {import("../ui/fields.js").Choice[]} */
  const choices = strengths.map((strength) => [strength, strength]);
  return option("Strength of a member (c)", "c", [...choices, ["mean", "Each landmark’s mean"]], c);
}

/** @type {(context: Context, signal: AbortSignal) => Promise<RoleMap>} */
export const atStrength = async ({ map, query: { c } }, signal) =>
  c ? call(`maps/${map.id}`, { query: { c }, signal }) : map;
