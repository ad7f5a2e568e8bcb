// What sets the selected nodes apart, and what can be done with them.

import { call, request } from "../core/api.js";
import { onlyReads } from "../core/caller.js";
import { counted, percent, whole } from "../core/format.js";
import { save } from "../map/download.js";
import { chipAmong, colorOf, list, listRow, meter, nodeRow } from "../map/parts.js";
import { neighborhoodChoice, readObject, select } from "../map/selection.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { deferred, perform } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { moveSelected } from "./move.js";
import { keywordSection, traitList, withoutEchoes } from "./traits.js";
/** @import { Schema } from "../../types/operations.js" */
/** @import { RoleMap } from "../core/types.js" */
/** @import { Context } from "../map/store.js" */

const LIST_LENGTH = 8;
const COLOR = "var(--accent)";

/** @type {(id: string, chosen: number) => HTMLElement} */
export function neighborhoodControls(id, chosen) {
  const buttons = ["One step", "Two steps"].map((text, at) => {
    const isChosen = chosen === at + 1;
    const onclick = () => select(isChosen ? { node: id } : neighborhoodChoice(id, at + 1));
    const props = { "aria-pressed": isChosen, "data-focus": text, onclick };
    return button({ class: isChosen ? "button primary" : "button", ...props }, text);
  });
  return section("Select its neighbourhood", h("div", { class: "row" }, buttons));
}

/** @type {(map: RoleMap, counts: number[]) => HTMLElement[]} */
const landmarkRows = ({ landmarks }, counts) =>
  landmarks
    .filter(({ index }) => counts[index] > 0)
    .sort((a, b) => counts[b.index] - counts[a.index])
    .map((landmark) => {
      const { index, color, size } = landmark;
      return listRow(
        { landmark: index },
        chipAmong(landmark, landmarks),
        meter(counts[index] / size, color),
        [whole(counts[index]), h("small", { class: "aside" }, `of ${whole(size)}`)],
      );
    });

/** @type {(context: Context, json: Partial<Schema<"NodeSelection">>) => HTMLElement} */
function actions(context, json) {
  const [{ map, network }, outlet] = [context, h("div")];
  /** @type {(content: import("../ui/dom.js").Child, action: () => Promise<unknown>) => HTMLElement} */
  function control(content, action) {
    const element = button({ onclick: () => perform(element, outlet, action) }, content);
    return element;
  }
  async function pin() {
    const { ids } = await call(`maps/${map.id}/selection/nodes`, { method: "POST", json });
    await moveSelected(context, ids);
  }
  /** @param {string} format */
  async function saveAs(format) {
    const options = { method: "POST", query: { format }, json };
    await save(
      await request(`maps/${map.id}/selection/table`, options),
      `${network.name}.${format}`,
    );
  }
  return h(
    "div",
    { class: "stack" },
    h(
      "div",
      { class: "row" },
      !onlyReads() && control([icon("pin"), "Pin…"], pin),
      control([icon("download"), "CSV"], () => saveAs("csv")),
      control([icon("download"), "XLSX"], () => saveAs("xlsx")),
    ),
    outlet,
  );
}

/** @type {(context: Context, signal: AbortSignal) => HTMLElement} */
export function selectionPanel(context, signal) {
  const { map, network, query } = context;
  const [selection, filter] = [readObject(query.select), readObject(query.where)];
  const json = { nodes: [], ...selection, filter };
  const isNeighborhood =
    query.select === neighborhoodChoice(query.node ?? "", selection.steps).select;
  const profile = deferred(signal, async () => {
    const options = { query: { limit: LIST_LENGTH }, json, signal };
    const { size, sentence, traits, keywords, landmarks, hubs } = await call(
      `maps/${map.id}/selection`,
      { method: "POST", ...options },
    );
    const narrowed = Object.keys(filter).length > 0 && " · only those that the filter keeps";
    const heading = h(
      "div",
      { class: "stack" },
      h("h1", {}, `${counted(size, "node")} selected`),
      hint(`${percent(size / network.nodes)} of the network`, narrowed),
    );
    if (size === 0) return heading;
    const rows = landmarkRows(map, landmarks);
    return [
      heading,
      h("p", { class: "sentence" }, sentence),
      actions(context, json),
      traits.length > 0 &&
        section(
          "What sets them apart",
          traitList(withoutEchoes(traits), COLOR, size),
          hint(
            "Bars show the selected nodes, and ticks everyone else. Both leave out blank cells.",
          ),
        ),
      keywordSection(keywords, COLOR, "the whole network"),
      rows.length > 0 && section("Their landmarks", list(rows)),
      section(
        "Best linked",
        list(
          hubs.map((hub) => nodeRow(hub, colorOf(map, hub.landmark), counted(hub.degree, "link"))),
        ),
      ),
    ];
  });
  const steps = isNeighborhood && neighborhoodControls(selection.nodes[0], selection.steps);
  return h("div", { class: "stack roomy" }, steps, profile);
}
