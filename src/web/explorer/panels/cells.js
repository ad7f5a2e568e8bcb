// A node's texts and numbers as they were read. Its attributes show the other columns.

import { cell } from "../core/format.js";
import { h } from "../ui/dom.js";
import { folded } from "../ui/fields.js";
/** @import { Network, NodeRow } from "../core/types.js" */

const MOST_CELLS = 30;

/** @type {(network: Network, node: NodeRow) => import("../ui/dom.js").Leaf} */
export function cellList({ columns, report }, { values }) {
  const rows = columns
    .filter(({ name, kind }) => ["text", "numeric"].includes(kind) && name !== report.label)
    .filter(({ name }) => values[name] !== null)
    .map(({ name }) => h("div", {}, h("dt", {}, name), h("dd", {}, cell(values[name]))));
  const rest = rows.splice(MOST_CELLS);
  const list = (/** @type {HTMLElement[]} */ items) => h("dl", { class: "cells" }, items);
  return (
    rows.length > 0 &&
    h("div", { class: "stack" }, list(rows), rest.length > 0 && folded("More columns", list(rest)))
  );
}
