// What speaks for a node's landmark, and which nodes are like it.

import { figure, percent } from "../core/format.js";
import { h } from "../ui/dom.js";
import { hint, section } from "../ui/tables.js";
import { colorOf, list, nodeRow } from "./parts.js";
/** @import { Explanation, RoleMap } from "../core/types.js" */
/** @import { Leaf } from "../ui/dom.js" */

const MOST_REASONS = 4;

/** @param {Explanation["reasons"][number]} reason */
const reasonRow = ({ text, nats }) =>
  h(
    "li",
    {},
    h("span", {}, text),
    h("span", { class: "figure" }, `${nats < 0 ? "−" : "+"}${figure(Math.abs(nats))}`),
  );

/** @type {(reasons: Explanation["reasons"]) => Leaf} */
export const reasonList = (reasons) =>
  reasons.length > 0 &&
  section(
    "Why",
    h("ul", { class: "reasons" }, reasons.slice(0, MOST_REASONS).map(reasonRow)),
    hint("In nats, for its landmark or against it. 2.3 make the odds ten times as good."),
  );

/** @type {(map: RoleMap, similar: Explanation["similar"]) => Leaf} */
export const similarList = (map, similar) =>
  similar.length > 0 &&
  section(
    "Most like it",
    list(
      similar.map((other) =>
        nodeRow(other, colorOf(map, other.landmark), percent(other.similarity)),
      ),
    ),
    hint("By the neighbours, words and values that they share."),
  );
