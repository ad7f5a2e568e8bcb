// What was read: a network's name, its figures and its first rows.

import { call } from "../core/api.js";
import { cell, counted, date, whole } from "../core/format.js";
import { ask } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { field, iconButton } from "../ui/fields.js";
import { notes, perform } from "../ui/states.js";
import { figures, hint, section, table } from "../ui/tables.js";
/** @import { Item } from "../../types/operations.js" */
/** @import { Network, NodeRow } from "../core/types.js" */

export const ROWS_SHOWN = 5;
const COLUMNS_SHOWN = 12;
const TYPES_SHOWN = 12;

/** @type {(network: Network, onRename: (network: Network) => void) => HTMLElement} */
function title(network, onRename) {
  const outlet = h("div");
  const input = h("input", { value: network.name, required: true, maxlength: 200, dir: "auto" });
  async function rename() {
    const answer = ask({
      title: "Rename this network",
      content: field("Name", input),
      action: "Save",
    });
    input.select();
    if (!(await answer)) return;
    onRename(
      await call(`networks/${network.id}`, { method: "PATCH", json: { name: input.value } }),
    );
  }
  const pencil = iconButton("pencil", "Rename this network", () => perform(pencil, outlet, rename));
  pencil.dataset.focus = "rename";
  pencil.classList.add("for-editors");
  const heading = h("div", { class: "row" }, h("h1", {}, network.name), pencil);
  return h("div", {}, heading, hint(`Added ${date(network.created_at)}`), outlet);
}

/** @param {string} moment A file's dates have no time zone, so none is applied. */
const day = (moment) =>
  new Date(moment).toLocaleDateString(undefined, { dateStyle: "medium", timeZone: "UTC" });

/** @param {Network} network */
function marks({ link_types: types, time }) {
  const listed = types.slice(0, TYPES_SHOWN).map(({ name, links }) => `${name} (${whole(links)})`);
  if (types.length > TYPES_SHOWN) listed.push(`and ${whole(types.length - TYPES_SHOWN)} more`);
  /** @param {string | number} moment */
  const when = (moment) => (typeof moment === "string" ? day(moment) : String(moment));
  return [
    types.length > 0 &&
      h("p", {}, h("strong", {}, `${counted(types.length, "link type")}: `), listed.join(" · ")),
    time && h("p", {}, h("strong", {}, "Times: "), `from ${when(time.start)} to ${when(time.end)}`),
  ];
}

/** @type {(network: Network, onRename: (network: Network) => void) => import("../ui/dom.js").Child} */
export const networkFacts = (network, onRename) => [
  title(network, onRename),
  figures([
    ["Nodes", whole(network.nodes)],
    ["Links", whole(network.edges)],
    ["Direction", network.directed ? "Directed" : "Undirected"],
    ["Read as", network.report.format.toUpperCase()],
  ]),
  marks(network),
  notes(network.report.notes),
];

/** @type {(network: Network, nodes: NodeRow[], links: Item<"networks/{id}/edges">[]) => HTMLElement[]} */
export function firstRows(network, nodes, links) {
  const names = network.columns.slice(0, COLUMNS_SHOWN).map(({ name }) => name);
  const linkRows = links.map(({ source, target, weight }) => [source, target, String(weight)]);
  const nodeRows = nodes
    .slice(0, ROWS_SHOWN)
    .map(({ id, values }) => [id, ...names.map((name) => cell(values[name]))]);
  return [
    section(
      "First links",
      links.length
        ? table("First links", ["source", "target", "weight"], linkRows)
        : hint("There are none."),
    ),
    section("First nodes", table("First nodes", ["id", ...names], nodeRows)),
  ];
}
