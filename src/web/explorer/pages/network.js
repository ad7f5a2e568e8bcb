// A network as it was read, the means to correct that, and the start of a fit.

import { call } from "../core/api.js";
import { cell, counted, whole } from "../core/format.js";
import { go, href, replace } from "../core/route.js";
import { confirmDelete } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { button, folded } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { deferred, notes, perform } from "../ui/states.js";
import { figures, hint, section, table } from "../ui/tables.js";
import { columnTable } from "./columns.js";
import { dropZone, sources, upload } from "./files.js";
import { fitForm } from "./fit-form.js";
import { fittedMaps, mapLink } from "./map-list.js";
import { readingForm } from "./reading-form.js";
/** @import { Job, Network, Value } from "../core/types.js" */
/** @import { Source } from "./files.js" */

/** @typedef {{ id: string, values: Record<string, Value> }} NodeRow */
/** @typedef {{ source: string, target: string, weight: number }} LinkRow */

const ROWS_SHOWN = 5;
const ROWS_SAMPLED = 30;
const COLUMNS_SHOWN = 12;

/**
 * The columns unticked on each network, which a corrected upload inherits.
 * @type {Map<string, Set<string>>}
 */
const ignoredColumns = new Map();

/**
 * Uploads again, and deletes the first attempt if it came from this tab and nothing was made of it.
 * @param {Network} network
 * @param {Source} source
 * @param {Element} outlet
 * @param {AbortSignal} signal
 */
async function reread(network, source, outlet, signal) {
  const corrected = await upload(source, outlet, signal);
  const [maps, jobs] = await Promise.all([
    fittedMaps(network.id, signal),
    call("jobs", { signal }),
  ]);
  const used =
    maps.length > 0 || jobs.items.some((/** @type {Job} */ job) => job.network === network.id);
  if (sources.has(network.id) && !used) await call(`networks/${network.id}`, { method: "DELETE" });
  ignoredColumns.set(corrected.id, new Set(ignoredColumns.get(network.id)));
  replace(href(["networks", corrected.id]));
}

/** @type {(source: Source, column: string, kind: string) => Source} */
function withKind(source, column, kind) {
  const others = (source.options.kinds?.split(",") ?? []).filter(
    (pair) => !pair.startsWith(`${column}:`),
  );
  return {
    ...source,
    options: { ...source.options, kinds: [...others, `${column}:${kind}`].join(",") },
  };
}

/** @type {(network: Network, nodes: NodeRow[], links: LinkRow[]) => HTMLElement} */
function firstRows(network, nodes, links) {
  const names = network.columns.slice(0, COLUMNS_SHOWN).map(({ name }) => name);
  const linkRows = links.map(({ source, target, weight }) => [source, target, String(weight)]);
  const nodeRows = nodes
    .slice(0, ROWS_SHOWN)
    .map(({ id, values }) => [id, ...names.map((name) => cell(values[name]))]);
  return h(
    "div",
    { class: "first-rows" },
    section(
      "First links",
      links.length
        ? table("First links", ["source", "target", "weight"], linkRows)
        : hint("There are none."),
    ),
    section("First nodes", table("First nodes", ["id", ...names], nodeRows)),
  );
}

/** @type {(network: Network, maps: number) => HTMLElement} */
function deletion(network, maps) {
  const outlet = h("div");
  async function remove() {
    const along = maps
      ? `Its ${counted(maps, "map")}, with all zooms, names and notes, will go too. `
      : "";
    if (!(await confirmDelete(`Delete ${network.name}?`, `${along}This cannot be undone.`))) return;
    await call(`networks/${network.id}`, { method: "DELETE" });
    go(href([]));
  }
  const control = button(
    { class: "quiet", onclick: () => perform(control, outlet, remove) },
    icon("trash"),
    "Delete this network",
  );
  return h("div", {}, control, outlet);
}

/** @type {(id: string, signal: AbortSignal) => Promise<HTMLElement>} */
async function review(id, signal) {
  /** @type {Network} */
  const network = await call(`networks/${id}`, { signal });
  const [nodes, links, maps] = await Promise.all([
    call(`networks/${id}/nodes`, { query: { limit: ROWS_SAMPLED }, signal }),
    call(`networks/${id}/edges`, { query: { limit: ROWS_SHOWN }, signal }),
    fittedMaps(id, signal),
  ]);
  document.title = `${network.name} · netland`;

  const ignored = ignoredColumns.get(id) ?? new Set();
  ignoredColumns.set(id, ignored);
  const source = sources.get(id);
  const outlet = h("div", { class: "sticky-outlet" });
  /** @param {Source} next */
  const correct = (next) => perform(outlet, outlet, () => reread(network, next, outlet, signal));
  const corrections = source
    ? readingForm(source, network.report, correct)
    : dropZone("Choose the files again to correct how they are read", signal, correct);

  return h(
    "div",
    { class: "review" },
    h(
      "div",
      { class: "stack roomy" },
      h("h1", {}, network.name),
      figures([
        ["Nodes", whole(network.nodes)],
        ["Links", whole(network.edges)],
        ["Direction", network.directed ? "Directed" : "Undirected"],
        ["Read as", network.report.format.toUpperCase()],
      ]),
      notes(network.report.notes),
      folded("Correct how it was read", corrections),
      outlet,
      section(
        "Columns",
        columnTable(
          network,
          nodes.items,
          ignored,
          source ? (column, kind) => correct(withKind(source, column, kind)) : null,
        ),
      ),
      firstRows(network, nodes.items, links.items),
    ),
    h(
      "aside",
      { class: "stack roomy" },
      h("div", { class: "card padded" }, fitForm(network, ignored, signal)),
      maps.length > 0 && section("Maps", h("div", { class: "row" }, maps.map(mapLink))),
      deletion(network, maps.length),
    ),
  );
}

/** @type {(route: import("../core/route.js").Route, signal: AbortSignal) => import("../core/route.js").Page} */
export const networkPage = ({ id }, signal) => ({
  element: h(
    "div",
    { class: "page" },
    deferred(signal, () => review(id, signal)),
  ),
});
