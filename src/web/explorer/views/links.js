// Which links are missing, which are surprising, and who bridges.

import { call, request } from "../core/api.js";
import { figure, nodeName, percent, times, twoPlaces } from "../core/format.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { pager } from "../ui/pager.js";
import { deferred, empty, perform } from "../ui/states.js";
import { hint, section, table } from "../ui/tables.js";
import { save } from "../map/download.js";
import { invitation, reasonList } from "../map/links.js";
import { NO_COLOR, chip, colorOf, landmarkLink, list, listRow, meter } from "../map/parts.js";
import { selectLink } from "../map/selection.js";
import { option, sheet } from "./sheet.js";
/** @import { Schema } from "../../types/operations.js" */
/** @import { RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

const PAGE_SIZE = 20;

/** @type {["missing" | "surprising" | "bridges", string][]} */
const LISTS = [
  ["missing", "Missing links"],
  ["surprising", "Surprising links"],
  ["bridges", "Bridges"],
];

/** @type {Record<Schema<"LinkBaselineName">, string>} */
const BASELINES = {
  degrees: "The nodes with most links",
  roles: "The landmarks alone",
  shared_neighbors: "Shared neighbours",
  paths_of_three: "Paths of three links",
  columns: "The columns alone",
  link_back: "Linking back",
};

/** @type {Record<Schema<"LinkVerdict">, string>} */
const TONES = { predictable: "trustworthy", by_degrees_only: "", unpredictable: "untrustworthy" };

/** @type {(map: RoleMap, id: string, label: string, landmark: number | null) => HTMLElement} */
const nodeLink = (map, id, label, landmark) =>
  selectLink(
    { node: id },
    { class: "plain" },
    chip(colorOf(map, landmark), nodeName({ id, label })),
  );

/** @type {(map: RoleMap, isMissing: boolean, links: Schema<"PredictedLink">[]) => HTMLElement} */
function linkTable(map, isMissing, links) {
  const isTyped = map.link_types.length > 0;
  const headings = [
    ...(map.directed ? ["From", "To"] : ["Between", "And"]),
    ...(isTyped ? [isMissing ? "Likeliest type" : "Type"] : []),
    isMissing ? "Probability" : "Lift",
    "Why",
  ];
  const rows = links.map((link) => [
    nodeLink(map, link.source, link.source_label, link.source_landmark),
    nodeLink(map, link.target, link.target_label, link.target_landmark),
    ...(isTyped ? [link.types.join(", ")] : []),
    isMissing ? percent(link.probability) : times(link.lift),
    reasonList(link.reasons),
  ]);
  return table(isMissing ? "Missing links" : "Surprising links", headings, rows);
}

/** @type {(map: RoleMap, signal: AbortSignal) => HTMLElement[]} */
const bridges = (map, signal) => [
  hint(
    "Nodes whose links are divided between landmarks that seldom link. An even split between two strangers has a strength near 0.5.",
  ),
  pager({
    path: `maps/${map.id}/bridges`,
    size: PAGE_SIZE,
    signal,
    render: (items) =>
      table(
        "Bridges",
        ["Node", "Between", "Strength", "Why"],
        items.map(({ id, label, landmark, between, strength, reasons }) => [
          nodeLink(map, id, label, landmark),
          between.map((index) => h("div", {}, landmarkLink(map.landmarks[index], map.landmarks))),
          twoPlaces(strength),
          reasonList(reasons),
        ]),
      ),
    whenEmpty: empty("No bridges", "No node has links to two landmarks that seldom link."),
  }),
];

/** @param {Schema<"LinkReport">} report */
function comparison({ recall, baselines, chance, calibration }) {
  /** @type {(name: string, value: number, color?: string) => HTMLElement} */
  const row = (name, value, color = NO_COLOR) =>
    listRow(null, name, meter(value, color), percent(value));
  const bands = calibration.map(({ predicted, observed, pairs }) => [
    percent(predicted),
    percent(observed),
    figure(pairs),
  ]);
  return h(
    "div",
    { class: "trust stack roomy" },
    section(
      "Hidden links found among ten suggestions",
      list(
        row("All signs together", recall, "var(--accent)"),
        baselines.map((baseline) => row(BASELINES[baseline.name], baseline.recall)),
        row("Guessing", chance),
      ),
    ),
    section(
      "Whether the probabilities came true",
      table("Calibration", ["Probability given", "Were hidden links", "Pairs tested"], bands),
    ),
  );
}

/** @type {(map: RoleMap, name: "missing" | "surprising", signal: AbortSignal) => HTMLElement} */
const learnedList = (map, name, signal) =>
  deferred(signal, async () => {
    const report = await call(`maps/${map.id}/links`, { signal });
    const isMissing = name === "missing";
    return [
      h("p", { class: `callout verdict ${TONES[report.verdict]}` }, report.summary),
      hint(
        isMissing
          ? `Probability: ${report.probability_means}`
          : "Each link was left out and judged by the rest. Lift is how likely it then is, against any two nodes with as many links. A hub’s links rank later, since among so many a few are always odd. A node is named at most twice.",
      ),
      pager({
        // Both lists have the same items.
        path: /** @type {`maps/${string}/links/missing`} */ (`maps/${map.id}/links/${name}`),
        size: PAGE_SIZE,
        signal,
        render: (items) => linkTable(map, isMissing, items),
        whenEmpty: empty(isMissing ? "No link is missing" : "No link is surprising"),
      }),
      comparison(report),
    ];
  });

/** @type {(context: Context, signal: AbortSignal) => View} */
export function linksView(context, signal) {
  const { map, query } = context;
  const [name] = LISTS.find(([key]) => key === query.list) ?? LISTS[0];
  const isReady = name === "bridges" || map.has_links;
  const outlet = h("div");
  const fetchTable = async () =>
    save(await request(`maps/${map.id}/links/table`, { query: { list: name } }), `${name}.csv`);
  const saver = button(
    { class: "button link-saver", onclick: () => perform(saver, outlet, fetchTable) },
    "Save as a table",
  );
  const body = () => (name === "bridges" ? bridges(map, signal) : learnedList(map, name, signal));
  return sheet(
    "Links",
    "Which are missing, which are surprising, and who stands between the landmarks.",
    [option("List", "list", LISTS, name), isReady && saver],
    outlet,
    h("div", { class: "link-lists stack" }, isReady ? body() : invitation(context, signal)),
  );
}
