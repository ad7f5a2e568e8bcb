// A map's periods, and how a change of landmark appears in a list.

import { EVERY_ITEM, call } from "../core/api.js";
import { nodeName, percent } from "../core/format.js";
import { h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { landmarkLink } from "./parts.js";
import { selectLink } from "./selection.js";
/** @import { Item } from "../../types/operations.js" */
/** @import { RoleMap } from "../core/types.js" */

/** @typedef {Item<"maps/{id}/periods">} Period */
/** @typedef {Item<"maps/{id}/changes">} Change */

/** No model is surer than this of a change. */
const SUREST = 0.99;

/** @type {(map: RoleMap, signal: AbortSignal, type?: string) => Promise<Period[]>} */
export async function allPeriods(map, signal, type) {
  /** @type {Period[]} */
  const periods = [];
  while (periods.length < (map.history?.periods ?? 0)) {
    const query = { limit: EVERY_ITEM, offset: periods.length, type };
    periods.push(...(await call(`maps/${map.id}/periods`, { query, signal })).items);
  }
  return periods;
}

/** @type {(map: RoleMap, changes: Change[], named: boolean) => HTMLElement} With `named`, each leads with its node. */
export const changeList = (map, changes, named) =>
  h(
    "ul",
    { class: "change-list" },
    changes.map((change) =>
      h(
        "li",
        {},
        h(
          "div",
          { class: "move" },
          named && selectLink({ node: change.id }, {}, h("strong", {}, nodeName(change))),
          landmarkLink(map.landmarks[change.from], map.landmarks),
          icon("arrow"),
          landmarkLink(map.landmarks[change.to], map.landmarks),
          h(
            "span",
            { class: "muted numeric" },
            `${change.confidence > SUREST ? "over " : ""}${percent(Math.min(change.confidence, SUREST))} sure`,
          ),
        ),
        h("p", { class: "hint" }, change.explanation),
      ),
    ),
  );
