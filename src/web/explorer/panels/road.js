// What is on a road.

import { call } from "../core/api.js";
import { counted, figure, percent, times, whole } from "../core/format.js";
import { sum } from "../core/numbers.js";
import { h } from "../ui/dom.js";
import { pager } from "../ui/pager.js";
import { deferred } from "../ui/states.js";
import { figures, hint, section } from "../ui/tables.js";
import { landmarkLink, list, listRow, meter } from "../map/parts.js";
import { selectLink } from "../map/selection.js";
/** @import { Road } from "../core/types.js" */

/** @typedef {import("../../types/operations.js").Schema<"RoadLink">} Link */

/** Lifts nearer to 1 than this factor are told as "about". */
const NOTABLE_LIFT = 1.2;
/** The model's figure is mentioned when it is off the count by this part. */
const NOTABLE_GAP = 0.1;

/** @param {number | null} lift */
function againstChance(lift) {
  if (lift === null) return "";
  const chance = "the nodes’ degrees alone would predict";
  if (lift >= NOTABLE_LIFT) return `, ${figure(lift)} times what ${chance}`;
  return lift <= 1 / NOTABLE_LIFT
    ? `, only ${percent(lift)} of what ${chance}`
    : `, about what ${chance}`;
}

/** @param {Road} road */
function sentence(road) {
  const whose = road.source === road.target ? "Its" : "Their";
  const count = `${whose} members have ${counted(road.member_links, "link")} with each other${againstChance(road.member_lift)}.`;
  const gap = road.links - road.member_links;
  if (Math.abs(gap) < Math.max(1, NOTABLE_GAP * road.member_links)) return count;
  return gap < 0
    ? `${count} Nodes that play several roles explain part of that, so the model puts ${whole(road.links)} on this road.`
    : `${count} The model puts ${whole(road.links)} on this road, since other nodes play these roles in part.`;
}

/** @type {(road: Road, color: string) => HTMLElement | false} */
function typeList({ types, member_links: all }, color) {
  const counts = Object.entries(types).sort((a, b) => b[1] - a[1]);
  const rows = counts.map(([name, links]) =>
    listRow(null, name, meter(links / all, color), whole(links)),
  );
  const overlap = sum(counts.map(([, links]) => links)) > all;
  return (
    rows.length > 0 &&
    section(
      "Types of link",
      list(rows),
      overlap && hint("A pair that is linked in two ways counts for both."),
    )
  );
}

/** @type {(road: Road, allLinks: number, strength: string) => HTMLElement} */
const roadNumbers = (road, allLinks, strength) =>
  figures([
    ["Links", whole(road.member_links), "The links between the members"],
    road.member_weight === null
      ? ["Of all links", percent(road.member_links / Math.max(1, allLinks))]
      : ["Weight", figure(road.member_weight), "The total weight of those links"],
    ["Lift", times(road.member_lift), "Those links, over what degrees alone predict"],
    [
      `Probability${strength}`,
      figure(road.probability),
      "ω: the chance of a link between a typical member of each end",
    ],
  ]);

/** @type {(context: import("../map/store.js").Context, road: Road, signal: AbortSignal) => import("../ui/dom.js").Leaf[]} */
export function roadPanel({ map, network, query }, road, signal) {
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
        ? [h("small", {}, "Loop within "), landmarkLink(source, map.landmarks)]
        : [
            h("small", {}, map.directed ? "Road from " : "Road between "),
            landmarkLink(source, map.landmarks),
            h("small", {}, map.directed ? " to " : " and "),
            landmarkLink(target, map.landmarks),
          ],
    ),
    query.c === undefined
      ? roadNumbers(road, network.edges, "")
      : deferred(signal, async () => {
          const { roads } = await call(`maps/${map.id}`, { query: { c: query.c }, signal });
          return roadNumbers(roads[map.roads.indexOf(road)], network.edges, ` at c = ${query.c}`);
        }),
    h("p", { class: "sentence" }, sentence(road)),
    typeList(road, source.color),
    section(
      "Its links",
      hint("With the part of each that this road explains. Nodes of mixed roles lower it."),
      pager({
        path: `maps/${map.id}/roads/${road.source}/${road.target}`,
        size: 12,
        signal,
        render: (links) => list(links.map(row)),
        whenEmpty: hint("No link joins their members."),
      }),
    ),
  ];
}
