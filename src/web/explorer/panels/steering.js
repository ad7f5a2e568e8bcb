// What the overview says of corrections: the last one, the next question, the pins and the suspects.

import { call } from "../core/api.js";
import { onlyReads } from "../core/caller.js";
import { counted, nodeName, percent } from "../core/format.js";
import { amend } from "../core/route.js";
import { stepAddress } from "../map/lineage.js";
import { pinAccuracy } from "../map/pin-accuracy.js";
import { chip, colorOf, list, listRow, nameOf, nodeRow } from "../map/parts.js";
import { selectLink } from "../map/selection.js";
import { pin } from "../map/steering.js";
import { h, refill } from "../ui/dom.js";
import { button, onDemand } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { pager } from "../ui/pager.js";
import { deferred } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { moveNode, moveSeveral } from "./move.js";
/** @import { Item } from "../../types/operations.js" */
/** @import { Located, RoleMap } from "../core/types.js" */
/** @import { Leaf } from "../ui/dom.js" */
/** @import { Context } from "../map/store.js" */

/** @type {Set<string>} The nodes that the user could not answer for, with their networks. */
const skipped = new Set();

/** @type {(map: RoleMap, signal: AbortSignal) => HTMLElement} */
export const moveList = (map, signal) =>
  pager({
    path: `maps/${map.id}/moves`,
    size: 6,
    signal,
    render: (nodes) =>
      list(
        nodes.map((node) => {
          const name = chip(colorOf(map, node.to), nodeName(node));
          const was = node.from_name ?? "in no landmark";
          const way = { title: `Was ${was}, and is now ${nameOf(map, node.to)}` };
          return listRow({ node: node.id }, name, null, h("span", way, `was ${was}`));
        }),
      ),
    whenEmpty: hint("Every node kept its landmark."),
  });

/** @type {(context: Context, signal: AbortSignal) => Leaf} What the step that made this map did. */
export function lastStep(context, signal) {
  const { map } = context;
  if (!map.step) return null;
  const moved = map.moves?.moved ?? 0;
  const count = moved ? `${counted(moved, "node")} moved.` : "No node moved.";
  const outcome = [
    map.step.summary && h("p", {}, h("strong", {}, map.step.summary)),
    h("p", {}, count, map.author && ` This step is by ${map.author}.`),
  ];
  const undo = { class: "button", href: stepAddress(context, map.step.map) };
  return h(
    "div",
    { class: "callout stack" },
    outcome,
    moved > 0 && moveList(map, signal),
    h("div", { class: "for-editors" }, h("a", undo, icon("back"), "Undo")),
  );
}

/** @type {(context: Context, node: Item<"maps/{id}/questions">, onSkip: () => void) => Leaf[]} */
function question(context, node, onSkip) {
  const { map } = context;
  const answers = map.landmarks
    .toSorted((a, b) => Number(b.index === node.landmark) - Number(a.index === node.landmark))
    .map(({ index, name, color }) =>
      button({ onclick: () => pin(context, [node.id], index) }, chip(color, name)),
    );
  return [
    h("p", {}, "Where does ", selectLink({ node: node.id }, {}, nodeName(node)), " belong?"),
    hint(`The map is ${percent(node.confidence)} sure of “${nameOf(map, node.landmark)}”.`),
    h("div", { class: "row answers", role: "group", "aria-label": "Answers" }, answers),
    h(
      "div",
      { class: "row" },
      button({ class: "quiet", onclick: () => moveNode(context, node, null) }, "A new landmark…"),
      button({ class: "quiet", onclick: onSkip, "data-focus": "skip" }, "Skip"),
    ),
  ];
}

/** @type {(context: Context, signal: AbortSignal) => Leaf} The address keeps it open from one answer to the next. */
export function questionCard(context, signal) {
  const { map, query } = context;
  if (query.ask === undefined || onlyReads()) return null;
  const current = deferred(signal, async () => {
    const { items } = await call(`maps/${map.id}/questions`, { signal });
    const shown = h("div", { class: "stack", tabindex: -1 });
    (function showNext() {
      const node = items.find(({ id }) => !skipped.has(map.network + id));
      if (!node)
        return void refill(
          shown,
          hint("The map is sure of every other node. You can still move any of them."),
        );
      const skip = () => skipped.add(map.network + node.id) && showNext();
      refill(shown, question(context, node, skip));
    })();
    return shown;
  });
  const done = button({ onclick: () => amend({ ask: null }) }, "Done");
  return h("div", { class: "callout stack question" }, current, h("div", {}, done));
}

/** @type {(map: RoleMap, signal: AbortSignal) => Leaf[]} */
function pinLists(map, signal) {
  if (!map.pins) return [];
  /** @param {Item<"maps/{id}/unmatched"> | Located} node */
  const placed = (node) => nodeRow(node, colorOf(map, node.landmark), nameOf(map, node.landmark));
  const pins = () => [
    pager({
      path: `maps/${map.id}/nodes`,
      query: { pinned: true },
      signal,
      render: (nodes) => list(nodes.map(placed)),
      whenEmpty: hint("There are none."),
    }),
  ];
  /** @param {Item<"maps/{id}/suspects">} node */
  const suspect = (node) =>
    nodeRow(
      node,
      colorOf(map, node.landmark),
      `${nameOf(map, node.likelier)}, ${percent(node.confidence)}`,
    );
  const suspects = () => [
    hint("With where the rest of the data would put each, and how surely."),
    pager({
      path: `maps/${map.id}/suspects`,
      signal,
      render: (nodes) => list(nodes.map(suspect)),
      whenEmpty: hint("There are none."),
    }),
  ];
  const unmatched = () => [
    hint("Their landmark is a guess. If they play another role, move a few to a new landmark."),
    pager({
      path: `maps/${map.id}/unmatched`,
      signal,
      render: (nodes) => list(nodes.map(placed)),
      whenEmpty: hint("There are none."),
    }),
  ];
  return [
    onDemand(counted(map.pins.count, "pinned node"), pins),
    map.pins.suspects > 0 && onDemand(counted(map.pins.suspects, "doubtful pin"), suspects),
    map.pins.unmatched > 0 &&
      onDemand(`${counted(map.pins.unmatched, "node")} like none of the pins`, unmatched),
    map.pins.accuracy.length > 0 &&
      onDemand("How well each landmark is found", () => pinAccuracy(map)),
  ];
}

/** @type {(context: Context, signal: AbortSignal) => Leaf} */
export const steeringSection = (context, signal) =>
  onlyReads()
    ? context.map.pins && section("Pins", pinLists(context.map, signal))
    : section(
        "Tell it what you know",
        h(
          "div",
          { class: "row" },
          context.query.ask === undefined &&
            button({ onclick: () => amend({ ask: "" }) }, "Answer questions"),
          button({ onclick: () => moveSeveral(context) }, "Move nodes…"),
        ),
        pinLists(context.map, signal),
      );
