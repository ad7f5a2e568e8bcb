// Why a node is where it is.

import { call } from "../core/api.js";
import { counted, figure, nodeName, percent, whole } from "../core/format.js";
import { h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { deferred, empty } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { chipAmong, colorOf, list, listRow, meter } from "../map/parts.js";
import { cellList } from "./cells.js";
import { nodeHistory } from "./history.js";
import { placeControls } from "./move.js";
import { reasonList, similarList } from "../map/reasons.js";
import { nodeLinks } from "./node-links.js";
import { nodeRegion } from "./region.js";
import { neighborhoodControls } from "./selection.js";
import { traitList } from "./traits.js";
/** @import { Explanation, RoleMap } from "../core/types.js" */

const LEAST_SHARE = 0.005;
const LEAST_LINKS = 0.5;
const LIST_LENGTH = 8;

/** @type {(map: RoleMap, shares: number[]) => HTMLElement[]} */
const shareRows = (map, shares) =>
  map.landmarks
    .filter(({ index }) => shares[index] >= LEAST_SHARE)
    .sort((a, b) => shares[b.index] - shares[a.index])
    .map(({ index, name, color }) =>
      listRow(
        { landmark: index },
        chipAmong({ color, name }, map.landmarks),
        meter(shares[index], color),
        percent(shares[index]),
      ),
    );

/** @type {(map: RoleMap, links: Explanation["links"]) => HTMLElement[]} */
function linkRows(map, links) {
  /** @param {Explanation["links"][number]} row */
  const extent = ({ observed, expected }) => Math.max(observed, expected);
  const rows = links
    .filter((row) => extent(row) >= LEAST_LINKS)
    .sort((a, b) => extent(b) - extent(a))
    .slice(0, LIST_LENGTH);
  return rows.map(({ landmark, direction, observed, expected }) => {
    const { name, color } = map.landmarks[landmark];
    const most = extent(rows[0]);
    const way =
      direction !== "both" && h("small", { class: "way" }, direction === "out" ? "to" : "from");
    return listRow(
      { landmark },
      [way, chipAmong({ color, name }, map.landmarks)],
      meter(observed / most, color, expected / most),
      [whole(observed), h("small", { class: "aside" }, figure(expected))],
    );
  });
}

/** @type {(context: import("../map/store.js").Context, id: string, signal: AbortSignal) => HTMLElement} */
export function nodePanel(context, id, signal) {
  const { map, network, node } = context;
  if (!node) return empty("No such node", `This network has no node with the id “${id}”.`);
  return deferred(signal, async () => {
    const { sentence, degree, links, attributes, similar, reasons } = await call(
      `maps/${map.id}/explanation`,
      { query: { id, limit: LIST_LENGTH }, signal },
    );
    const linked = linkRows(map, links);
    const [row] = (await call(`networks/${network.id}/nodes`, { query: { id }, signal })).items;
    return [
      h(
        "div",
        { class: "stack" },
        h("div", { class: "nameplate" }, icon("pin"), h("h1", {}, nodeName(node))),
        hint(nodeName(node) !== id && `${id} · `, counted(degree, "link")),
      ),
      h("p", { class: "sentence" }, sentence),
      placeControls(context, node),
      degree > 0 && neighborhoodControls(id, 0),
      reasonList(reasons),
      cellList(network, row),
      nodeHistory(map, id, signal),
      node.landmark !== null && section("Its roles", list(shareRows(map, node.shares))),
      nodeRegion(map, id, signal),
      linked.length > 0 &&
        section(
          "Its links",
          list(linked),
          hint("Bars show its links; ticks and grey figures, what the map expects."),
        ),
      nodeLinks(context, id, signal),
      attributes.length > 0 &&
        section(
          "Its attributes",
          traitList(
            attributes,
            colorOf(map, node.landmark),
            map.landmarks[node.landmark ?? 0].size,
          ),
          hint("Bars show how much of its landmark has each; ticks show everyone else."),
        ),
      similarList(map, similar),
    ];
  });
}
