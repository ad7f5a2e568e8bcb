// The panel when nothing is selected: the landmarks, the tree of zooms, and the nodes that stand out.

import { worthZooming } from "../map/ranking.js";
import { call } from "../core/api.js";
import { counted, figure, whole } from "../core/format.js";
import { activeJobs } from "../core/jobs.js";
import { href, replace } from "../core/route.js";
import { confirmDelete } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { button, onDemand, segmented } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { pager } from "../ui/pager.js";
import { notes, perform } from "../ui/states.js";
import { figures, hint, section } from "../ui/tables.js";
import { ancestry, mapAddress, stepName } from "../map/lineage.js";
import { chipAmong, colorOf, list, listRow, meter, nodeRow, zoomMark } from "../map/parts.js";
import { inPeriod, nodesIn } from "../map/one-period.js";
import { moveList, steeringSection } from "./steering.js";
import { account, newerEdition, updateSection } from "./updates.js";
/** @import { Landmark, LineageEntry } from "../core/types.js" */
/** @import { Leaf } from "../ui/dom.js" */
/** @import { Context } from "../map/store.js" */

/** @type {(context: Context, landmarks: Landmark[]) => HTMLElement} */
function landmarkList({ map }, landmarks) {
  const largest = Math.max(...[...map.landmarks, ...landmarks].map(({ size }) => size));
  const suggested = worthZooming(map).map(({ index }) => index);
  return list(
    landmarks
      .toSorted((a, b) => b.size - a.size)
      .map((landmark) => {
        const { index, color, size } = landmark;
        const what = [chipAmong(landmark, map.landmarks), suggested.includes(index) && zoomMark()];
        return listRow({ landmark: index }, what, meter(size / largest, color), whole(size));
      }),
  );
}

/** @param {Context} context */
function division(context) {
  const { map, lineage } = context;
  const { parent, fit } = map;
  if (!parent || !fit.zoom) return null;
  const { gain, outsiders, outsiders_moved: moved } = fit.zoom;
  const others =
    moved === 0 ? "No other node" : `${whole(moved)} of the other ${whole(outsiders)} nodes`;
  return h(
    "div",
    { class: "callout stack" },
    h("p", {}, h("strong", {}, lineage.find(({ id }) => id === map.id)?.name), " divides into:"),
    landmarkList(
      context,
      parent.children.map((index) => map.landmarks[index]),
    ),
    hint(
      `The log-likelihood ${gain < 0 ? "fell" : "rose"} by ${figure(Math.abs(gain))}. `,
      outsiders > 0 && `${others} changed landmark.`,
    ),
    h(
      "div",
      {},
      h("a", { class: "button", href: mapAddress(context, parent.map) }, icon("back"), "Zoom out"),
    ),
  );
}

/** @type {(context: Context, entries: LineageEntry[]) => Leaf} */
function zoomTree(context, entries) {
  /** @param {LineageEntry} entry */
  const branch = (entry) =>
    h(
      "li",
      {},
      h(
        "a",
        {
          href: mapAddress(context, entry.id),
          "aria-current": entry.id === context.map.id ? "page" : null,
        },
        stepName(entry),
        entry.parent && h("small", {}, ` into ${entry.parent.children.length}`),
        entry.step && entry.author && h("small", {}, ` by ${entry.author}`),
      ),
      zoomTree(
        context,
        context.lineage.filter(({ parent }) => parent?.map === entry.id),
      ),
    );
  // Corrections come in long chains, so they follow their map rather than nest in it.
  /** @type {(entry: LineageEntry) => LineageEntry[]} */
  const chain = (entry) => [
    entry,
    ...context.lineage.filter(({ step }) => step?.map === entry.id).flatMap(chain),
  ];
  return entries.length > 0 && h("ul", { class: "tree" }, entries.flatMap(chain).map(branch));
}

const SURPRISES = /** @type {const} */ ({
  total: "surprise",
  links: "link_surprise",
  attributes: "attribute_surprise",
});

/** @type {(context: Context, signal: AbortSignal) => HTMLElement} */
const outliers = ({ map }, signal) =>
  onDemand("Nodes that the map explains worst", () => {
    /** @param {keyof SURPRISES} sort */
    const ranked = (sort) =>
      pager({
        path: `maps/${map.id}/outliers`,
        query: { sort },
        signal,
        render: (nodes) =>
          list(
            nodes.map((node) => {
              const row = nodeRow(node, colorOf(map, node.landmark), figure(node[SURPRISES[sort]]));
              if (node.reason) row.append(hint(node.reason));
              return row;
            }),
          ),
        whenEmpty: hint("There are none."),
      });
    const shown = h("div", {}, ranked("total"));
    /** @type {[string, string][]} */
    const orders = [
      ["total", "Both"],
      ["links", "Links"],
      ["attributes", "Attributes"],
    ];
    return [
      hint("Ranked by how surprising their links and attributes are, in nats."),
      segmented("Rank by", orders, "total", (sort) =>
        fill(shown, ranked(/** @type {keyof SURPRISES} */ (sort))),
      ),
      shown,
    ];
  });

/** @type {(context: Context, signal: AbortSignal) => Leaf} */
const moves = ({ map }, signal) =>
  map.moves &&
  !map.step &&
  !map.update &&
  onDemand(`${counted(map.moves.moved, "node")} moved since the earlier map`, () => [
    moveList(map, signal),
    hint(
      `Not counted: ${whole(map.moves?.absent ?? 0)} with no link this time, and ${whole(map.moves?.arrived ?? 0)} that had no landmark before.`,
    ),
  ]);

/** @param {Context} context */
function deletion({ map, network, lineage }) {
  const outlet = h("div");
  const what = map.parent ? "zoom" : "map";
  async function remove() {
    const isBusy = (await activeJobs()).some(({ source }) =>
      ancestry(lineage, source ?? undefined).some(({ id }) => id === map.id),
    );
    const running = isBusy ? " A job that needs it is under way, and will be canceled." : "";
    const consequence = `Its further zooms, corrections, names and notes will go too. ${map.edition > 0 ? "If it is the newest edition, its update is undone." : "The network stays."}${running}`;
    if (!(await confirmDelete(`Delete this ${what}?`, consequence))) return;
    await call(`maps/${map.id}`, { method: "DELETE" });
    const above = map.parent ?? map.step;
    if (map.edition > 0) replace(href(["maps", map.line, "latest"]));
    else replace(href(above ? ["maps", above.map] : ["networks", network.id]));
  }
  const control = button(
    { class: "quiet", onclick: () => perform(control, outlet, remove) },
    icon("trash"),
    `Delete this ${what}`,
  );
  return h("div", { class: "for-editors" }, control, outlet);
}

/** @param {Context} context */
function invitation({ map, zoom }) {
  const [best] = worthZooming(map);
  if (!best)
    return hint(
      "Select a landmark or a road to see what it is. Double-click a landmark to zoom into it.",
    );
  return [
    hint("Select a landmark or a road to see what it is."),
    button(
      { onclick: () => zoom(best.index, 2) },
      icon("divide"),
      h("span", {}, `Zoom into “${best.name}”`),
    ),
  ];
}

/** @type {(context: Context, signal: AbortSignal) => Leaf[]} */
export function overviewPanel(context, signal) {
  const { map, network, lineage, period } = context;
  const { selection } = map.fit;
  const doubtful =
    !map.parent && selection && (!selection.structure_found || selection.still_rising);
  return [
    h("h1", {}, network.name),
    figures([
      ["Landmarks", whole(map.landmarks.length)],
      ["Nodes", whole(period ? nodesIn(period) : network.nodes)],
      [network.directed ? "Directed links" : "Links", whole(period?.links ?? network.edges)],
    ]),
    newerEdition(context, signal),
    doubtful && notes([selection.summary]),
    notes(map.not_carried),
    division(context),
    section(
      "Landmarks",
      landmarkList(context, inPeriod(map, period).landmarks),
      invitation(context),
    ),
    account(context, signal),
    steeringSection(context, signal),
    lineage.length > 1 && section("Steps so far", zoomTree(context, lineage.slice(0, 1))),
    moves(context, signal),
    outliers(context, signal),
    updateSection(context, signal),
    deletion(context),
  ];
}
