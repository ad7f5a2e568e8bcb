// A map's periods, and how a change of landmark appears in a list.

import { call } from "../core/api.js";
import { nodeName, percent } from "../core/format.js";
import { everyItem } from "../core/pages.js";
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

/** @type {(map: RoleMap, signal: AbortSignal) => Promise<Period[]>} */
export const allPeriods = (map, signal) =>
  everyItem((query) => call(`maps/${map.id}/periods`, { query, signal }));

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
