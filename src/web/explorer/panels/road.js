// What is on a road.

import { isTrail } from "../map/ranking.js";
import { counted, figure, percent, times, whole } from "../core/format.js";
import { h } from "../ui/dom.js";
import { pager } from "../ui/pager.js";
import { figures, hint, section } from "../ui/tables.js";
import { landmarkLink, list } from "../map/parts.js";
import { selectLink } from "../map/selection.js";
/** @import { Road } from "../core/types.js" */

/** @typedef {import("../../types/operations.js").Schema<"RoadLink">} Link */

/** Lifts nearer to 1 than this factor are told as "about". */
const NOTABLE_LIFT = 1.2;

/** @param {number | null} lift */
function againstChance(lift) {
  if (lift === null) return "";
  const chance = "the nodes’ degrees alone would predict";
  if (lift >= NOTABLE_LIFT) return `, ${figure(lift)} times what ${chance}`;
  return lift <= 1 / NOTABLE_LIFT
    ? `, only ${percent(lift)} of what ${chance}`
    : `, about what ${chance}`;
}

/** @type {(context: import("../map/store.js").Context, road: Road, signal: AbortSignal) => HTMLElement[]} */
export function roadPanel({ map, network }, road, signal) {
  const [source, target] = [map.landmarks[road.source], map.landmarks[road.target]];
  const arrow = () => h("span", { class: "muted" }, map.directed ? "→" : "↔");
  /** @type {(id: string, label: string | null) => HTMLElement} */
  const end = (id, label) => selectLink({ node: id }, { title: id }, label || id);
  /** @param {Link} link */
  const row = (link) =>
    h(
      "li",
      {},
      h(
        "div",
        { class: "link" },
        end(link.source, link.source_label),
        arrow(),
        end(link.target, link.target_label),
        h("span", { class: "figure" }, percent(link.share)),
      ),
    );

  return [
    h(
      "h1",
      { class: "road-title" },
      source === target
        ? [h("small", {}, "Loop within "), landmarkLink(source)]
        : [
            h("small", {}, map.directed ? "Road from " : "Road between "),
            landmarkLink(source),
            h("small", {}, map.directed ? " to " : " and "),
            landmarkLink(target),
          ],
    ),
    figures([
      ["Links", whole(road.links), "The observed links that this road explains"],
      ["Of all links", percent(road.links / Math.max(1, network.edges))],
      ["Lift", times(road.lift), "Its links, over those that degrees alone predict"],
      [
        "Probability",
        figure(road.probability),
        "ω: the chance of a link between a typical member of each end",
      ],
    ]),
    h(
      "p",
      { class: "sentence" },
      isTrail(road)
        ? `Their members have ${counted(road.member_links, "link")} with each other, but nodes that play both roles, or chance, explain most of them. The road itself explains ${whole(road.links)}.`
        : `This road explains ${counted(road.links, "link")}${againstChance(road.lift)}.`,
    ),
    section(
      "Links that it explains best",
      hint("With the part of each link that it explains."),
      pager({
        path: `maps/${map.id}/roads/${road.source}/${road.target}`,
        size: 12,
        signal,
        render: (links) => list(links.map(row)),
        whenEmpty: hint("Every link is better explained by another road."),
      }),
    ),
  ];
}
