// What a landmark is: who belongs to it, what sets them apart, and whom they link to.

import { roadKey, worthZooming } from "../map/ranking.js";
import { call } from "../core/api.js";
import { counted, figure, nodeName, onePlace, percent, times, whole } from "../core/format.js";
import { range } from "../core/numbers.js";
import { fill, h } from "../ui/dom.js";
import { button, segmented, select } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { pager } from "../ui/pager.js";
import { deferred } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { chip, chipAmong, list, listRow, meter, nodeRow, swatch } from "../map/parts.js";
import { mergeControl } from "./move.js";
import { landmarkRegions } from "./region.js";
import { nameplate } from "./rename.js";
import { keywordSection, traitList, withoutEchoes } from "./traits.js";
/** @import { Degrees, Landmark, Member, Profile, RoleMap } from "../core/types.js" */
/** @import { Leaf } from "../ui/dom.js" */
/** @import { Context } from "../map/store.js" */

const MOST_CHILDREN = 8;
const MOST_LANDMARKS = 64;
const LIST_LENGTH = 8;
/** Roads with less than this part of the links of the busiest are not listed. */
const LEAST_PART = 0.03;

/** @type {(context: Context, landmark: Landmark) => HTMLElement} */
function zoomControls({ map, zoom }, landmark) {
  const most = Math.min(MOST_CHILDREN, landmark.size, MOST_LANDMARKS + 1 - map.landmarks.length);
  if (most < 2) {
    return hint(
      landmark.size < 2
        ? "It has too few members to divide."
        : `A map has at most ${MOST_LANDMARKS} landmarks.`,
    );
  }
  const into = select(
    range(most - 1).map((extra) => [extra + 2, `into ${extra + 2}`]),
    2,
    { "aria-label": "Number of children" },
  );
  const start = button(
    { class: "button primary", onclick: () => zoom(landmark.index, Number(into.value)) },
    icon("divide"),
    "Zoom in",
  );
  let promise = "Little to gain";
  if (worthZooming(map).includes(landmark)) promise = "Worth zooming";
  else if ((landmark.zoom_gain ?? 0) > 0) promise = "Something to gain";
  const gain = `Expected gain beyond chance: ${figure(landmark.zoom_gain)} nats`;
  return h("div", { class: "row" }, start, into, h("small", { title: gain }, promise));
}

/** @type {(map: RoleMap, landmark: Landmark) => Leaf} */
function roadList(map, { index }) {
  const roads = map.roads
    .filter((road) => road.member_links > 0 && [road.source, road.target].includes(index))
    .sort((a, b) => b.member_links - a.member_links)
    .slice(0, LIST_LENGTH);
  const notable = roads.filter((road) => road.member_links >= LEAST_PART * roads[0].member_links);
  const rows = notable.map((road) => {
    const other = map.landmarks[road.source + road.target - index];
    const way =
      map.directed &&
      other.index !== index &&
      h("small", { class: "way" }, road.source === index ? "to" : "from");
    return listRow(
      { road: roadKey(road) },
      [
        way,
        other.index === index ? chip(other.color, "Each other") : chipAmong(other, map.landmarks),
      ],
      meter(road.member_links / roads[0].member_links, other.color),
      [whole(road.member_links), h("small", { class: "aside" }, times(road.member_lift))],
    );
  });
  return (
    rows.length > 0 && section("Roads", list(rows), hint("Links, and their lift over chance."))
  );
}

/** @type {(degrees: Degrees, color: string) => HTMLElement} */
function degreeProfile({ histogram, exact_median: median, mean, network_mean: overall }, color) {
  const tallest = Math.max(...histogram.map(({ nodes }) => nodes));
  const bars = histogram.map(({ from, to, nodes }) =>
    h(
      "div",
      {
        title: `${counted(nodes, "member")} with ${from === to ? whole(from) : `${whole(from)} to ${whole(to)}`} links`,
      },
      h("i", { style: { height: `${(48 * nodes) / tallest}px`, background: color } }),
      h(
        "small",
        {},
        histogram.length > 6 || from === to
          ? shortCount(from)
          : `${shortCount(from)}–${shortCount(to)}`,
      ),
    ),
  );
  return section(
    "Links of each member",
    h("div", { class: "histogram", "aria-hidden": true }, bars),
    hint(
      `Median ${onePlace(median)} and mean ${onePlace(mean)}. The whole network’s mean is ${onePlace(overall)}.`,
    ),
  );
}

/** @param {number} count */
const shortCount = (count) => (count < 1000 ? String(count) : `${Math.round(count / 1000)}K`);

/** @type {(map: RoleMap, landmark: Landmark, profile: Profile, signal: AbortSignal) => HTMLElement} */
function members(map, { index, color }, { typical, mixed }, signal) {
  /** @param {Member} member */
  const mixedRow = ({ second, ...member }) =>
    second &&
    listRow({ node: member.id }, chip(color, nodeName(member)), null, [
      h(
        "span",
        { title: map.landmarks[second.landmark].name },
        swatch(map.landmarks[second.landmark].color),
      ),
      ` ${percent(second.share)}`,
    ]);
  const mixedRows = mixed.map(mixedRow).filter((row) => row !== null);
  /** @type {Record<string, Leaf[]>} */
  const lists = {
    all: [
      pager({
        path: `maps/${map.id}/nodes`,
        query: { landmark: index },
        size: LIST_LENGTH,
        signal,
        render: (nodes) =>
          list(nodes.map((node) => nodeRow(node, color, percent(node.shares[index])))),
        whenEmpty: hint("No node has this as its main landmark."),
      }),
      hint("With the share of each one that this landmark holds."),
    ],
    typical: [
      list(typical.map((member) => nodeRow(member, color, counted(member.degree, "link")))),
    ],
    mixed: [
      list(mixedRows),
      hint(
        mixedRows.length
          ? "With the share of each one’s second landmark."
          : "No member has a second role.",
      ),
    ],
  };
  const shown = h("div", { class: "stack" }, lists.all);
  /** @type {[string, string][]} */
  const choices = [
    ["all", "All"],
    ["typical", "Most typical"],
    ["mixed", "Most mixed"],
  ];
  return section(
    "Members",
    segmented("Members", choices, "all", (name) => fill(shown, lists[name])),
    shown,
  );
}

/** @type {(context: Context, landmark: Landmark, signal: AbortSignal) => Leaf[]} */
export function landmarkPanel(context, landmark, signal) {
  const { map, network } = context;
  const { index, size, color } = landmark;
  const [regions, saving] = landmarkRegions(context, index, signal);
  return [
    h(
      "div",
      { class: "stack" },
      nameplate(context, landmark, signal),
      hint(`${counted(size, "member")} · ${percent(size / network.nodes)} of the network`),
      zoomControls(context, landmark),
      mergeControl(context, landmark),
    ),
    deferred(signal, async () => {
      const profile = await call(`maps/${map.id}/landmarks/${index}`, {
        query: { limit: LIST_LENGTH },
        signal,
      });
      return [
        h("p", { class: "sentence" }, profile.sentence),
        keywordSection(profile.keywords, color, "the whole network"),
        regions,
        profile.traits.length > 0 &&
          section(
            "What sets it apart",
            traitList(withoutEchoes(profile.traits), color, size),
            hint("Bars show its members, and ticks everyone else. Both leave out blank cells."),
          ),
        roadList(map, landmark),
        size > 0 && members(map, landmark, profile, signal),
        profile.degrees && degreeProfile(profile.degrees, color),
        size > 0 && saving,
      ];
    }),
  ];
}
