// What a region of the atlas is: who is in it, what sets them apart from their neighbours, and whom they link to.

import { call } from "../core/api.js";
import { counted, percent, whole } from "../core/format.js";
import { download } from "../map/download.js";
import { chip, chipAmong, list, listRow, meter, nodeRow } from "../map/parts.js";
import { atlasMade, childrenOf, fetchRegion, regionChoice } from "../map/regions.js";
import { selectLink } from "../map/selection.js";
import { fill, h } from "../ui/dom.js";
import { button, segmented } from "../ui/fields.js";
import { pager } from "../ui/pager.js";
import { deferred, perform } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { nameplate } from "./rename.js";
import { keywordSection, traitList, withoutEchoes } from "./traits.js";
/** @import { PlacedNode, Region, RegionFlow } from "../core/types.js" */
/** @import { Context } from "../map/store.js" */
/** @import { Leaf } from "../ui/dom.js" */

const LIST_LENGTH = 8;
const EXPORTS = [
  { label: "Members", format: "csv" },
  { label: "Network", format: "graphml", content: "network" },
  { label: "Zoomable page", format: "html" },
  { label: "Picture", format: "svg", needsChildren: true },
];

/** @param {Region[]} children */
function childList(children) {
  const sorted = children.toSorted((a, b) => b.size - a.size);
  const rows = sorted.map(({ path, name, size, color }) =>
    listRow(
      { region: path },
      chipAmong({ color, name }, children),
      meter(size / sorted[0].size, color),
      whole(size),
    ),
  );
  return rows.length > 0 && section("Regions in it", list(rows));
}

/** @type {(path: string, flows: RegionFlow[], directed: boolean) => Leaf} */
function roadList(path, flows, directed) {
  const rows = flows.map(({ source, target, links }) => {
    const other = source.path === path ? target : source;
    const isLoop = other.path === path;
    const way =
      directed && !isLoop && h("small", { class: "way" }, other === target ? "to" : "from");
    return listRow(
      isLoop ? null : regionChoice(other.path),
      [way, chip(other.color, isLoop ? "Each other" : other.name)],
      meter(links / flows[0].links, other.color),
      whole(links),
    );
  });
  return rows.length > 0 && section("Roads", list(rows), hint("Links between the members."));
}

/** @type {(map: string, region: Region, hubs: PlacedNode[], signal: AbortSignal) => HTMLElement} */
function members(map, { path, color }, hubs, signal) {
  /** @param {PlacedNode[]} nodes */
  const render = (nodes) =>
    list(nodes.map((node) => nodeRow(node, color, counted(node.degree, "link"))));
  const all = () =>
    pager({
      ...{ query: { region: path }, size: LIST_LENGTH, signal, render },
      path: `maps/${map}/atlas/nodes`,
      whenEmpty: hint("It holds no node."),
    });
  const shown = h("div", { class: "stack" }, render(hubs));
  /** @type {[string, string][]} */
  const choices = [
    ["hubs", "Best linked"],
    ["all", "All"],
  ];
  const choose = (/** @type {string} */ name) => fill(shown, name === "all" ? all() : render(hubs));
  return section("Members", segmented("Members", choices, "hubs", choose), shown);
}

/** @type {(context: Context, region: Pick<Region, "path" | "children">) => HTMLElement} */
function exports(context, { path, children }) {
  const outlet = h("div");
  const offered = EXPORTS.filter(({ needsChildren }) => !needsChildren || children > 0);
  const buttons = offered.map(({ label, format, content }) => {
    const save = () => download(context, { format, content, region: path });
    const control = button(
      { title: format.toUpperCase(), onclick: () => perform(control, outlet, save) },
      label,
    );
    return control;
  });
  return section("Save this part", h("div", { class: "row" }, buttons), outlet);
}

/**
 * A landmark's regions, once the atlas is there.
 * @type {(context: Context, landmark: number, signal: AbortSignal) => HTMLElement[]} The list, and the exports.
 */
export function landmarkRegions(context, landmark, signal) {
  const [path, { map }] = [String(landmark), context];
  const [regions, saving] = [h("div", { class: "contents" }), h("div", { class: "contents" })];
  const show = async () => {
    await atlasMade(map, signal);
    const children = await childrenOf(map.id, path, signal);
    fill(regions, childList(children));
    fill(saving, exports(context, { path, children: children.length }));
  };
  // The map asks for the same regions, and says so if they cannot be had.
  show().catch(() => {});
  return [regions, saving];
}

/** @type {(map: import("../core/types.js").RoleMap, node: string, signal: AbortSignal) => HTMLElement} */
export function nodeRegion(map, id, signal) {
  const element = h("div", { class: "contents" });
  const show = async () => {
    await atlasMade(map, signal);
    const [{ path }] = (await call(`maps/${map.id}/atlas/nodes`, { query: { id }, signal })).items;
    const leaf = path?.includes(".") && (await fetchRegion(map.id, path, signal));
    if (!leaf) return;
    const row = listRow(
      { region: leaf.path },
      chip(leaf.color, leaf.name),
      null,
      counted(leaf.size, "member"),
    );
    fill(element, section("Its region", list(row)));
  };
  show().catch(() => {});
  return element;
}

/** @type {(context: Context, path: string, signal: AbortSignal) => HTMLElement} */
export function regionPanel(context, path, signal) {
  const { map } = context;
  return deferred(signal, async () => {
    await atlasMade(map, signal);
    const options = { query: { limit: LIST_LENGTH }, signal };
    const region = await call(`maps/${map.id}/atlas/regions/${encodeURIComponent(path)}`, options);
    const [children, flows] = await Promise.all([
      childrenOf(map.id, path, signal),
      call(`maps/${map.id}/atlas/roads`, { query: { region: path, limit: LIST_LENGTH }, signal }),
    ]);
    const { ancestors, size, color, traits } = region;
    const parent = ancestors.at(-1);
    const above = ancestors.map((each) =>
      h(
        "li",
        {},
        selectLink(regionChoice(each.path), { class: "plain" }, chip(each.color, each.name)),
      ),
    );
    return [
      h(
        "div",
        { class: "stack" },
        h("ol", { class: "ancestors", "aria-label": "It lies in" }, above),
        nameplate(context, region, signal),
        hint(
          `${counted(size, "member")}${parent ? ` · ${percent(size / parent.size)} of “${parent.name}”` : ""}`,
        ),
      ),
      h("p", { class: "sentence" }, region.sentence),
      keywordSection(region.keywords, color, parent ? `“${parent.name}”` : "the whole network"),
      childList(children),
      traits.length > 0 &&
        section(
          "What sets it apart",
          traitList(withoutEchoes(traits), color, size),
          hint(
            `Bars show its members, and ticks the rest of ${parent ? `“${parent.name}”` : "the map"}. Both leave out blank cells.`,
          ),
        ),
      roadList(path, flows.items, map.directed),
      members(map.id, region, region.hubs, signal),
      exports(context, region),
    ];
  });
}
