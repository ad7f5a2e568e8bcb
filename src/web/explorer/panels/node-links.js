// A node's links by name, and those that it may lack.

import { call } from "../core/api.js";
import { figure, nodeName, percent } from "../core/format.js";
import { h } from "../ui/dom.js";
import { pager } from "../ui/pager.js";
import { deferred } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { invitation, reasonList } from "../map/links.js";
import { chip, colorOf, list, listRow, nodeRow } from "../map/parts.js";
import { SUGGESTIONS } from "../map/ranking.js";
/** @import { Schema } from "../../types/operations.js" */
/** @import { RoleMap } from "../core/types.js" */
/** @import { Context } from "../map/store.js" */

/** @type {(map: RoleMap, link: Schema<"NodeLink">) => HTMLElement} */
function neighborRow(map, link) {
  const { id, landmark, direction, types, weight } = link;
  const way =
    direction !== "both" && h("small", { class: "way" }, direction === "out" ? "to" : "from");
  const marks = [...types, ...(weight === 1 ? [] : [`weight ${figure(weight)}`])].join(", ");
  return listRow({ node: id }, [way, chip(colorOf(map, landmark), nodeName(link))], null, marks);
}

/** @type {(map: RoleMap, id: string, signal: AbortSignal) => HTMLElement} */
const suggestions = (map, id, signal) =>
  deferred(signal, async () => {
    const [report, { items }] = await Promise.all([
      call(`maps/${map.id}/links`, { signal }),
      call(`maps/${map.id}/links/missing`, { query: { id, limit: SUGGESTIONS }, signal }),
    ]);
    if (items.length === 0) return hint("No link from it can be suggested.");
    const rows = items.map(({ target, target_label, target_landmark, probability, reasons }) => {
      const node = { id: target, label: target_label };
      const row = nodeRow(node, colorOf(map, target_landmark), percent(probability));
      row.append(reasonList(reasons.slice(0, 2)));
      return row;
    });
    return [
      report.verdict !== "predictable" && h("p", { class: "callout" }, report.summary),
      list(rows),
      hint(`${report.probability_means} The map shows them as dashed lines.`),
    ];
  });

/** @type {(context: Context, id: string, signal: AbortSignal) => HTMLElement[]} */
export function nodeLinks(context, id, signal) {
  const { map } = context;
  return [
    section(
      "Its neighbours",
      pager({
        path: `maps/${map.id}/neighbors`,
        query: { id },
        signal,
        render: (items) => list(items.map((link) => neighborRow(map, link))),
        whenEmpty: hint("It has no link."),
      }),
    ),
    section(
      "Links that it may lack",
      map.has_links ? suggestions(map, id, signal) : invitation(context, signal),
    ),
  ];
}
