// Chooses the panel for what is selected.

import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { nodeName } from "../core/format.js";
import { select } from "../map/selection.js";
import { landmarkPanel } from "./landmark.js";
import { nodePanel } from "./node.js";
import { overviewPanel } from "./overview.js";
import { periodCard } from "./period.js";
import { regionPanel } from "./region.js";
import { roadPanel } from "./road.js";
import { selectionPanel } from "./selection.js";
import { lastStep, questionCard } from "./steering.js";
/** @import { Context, View } from "../map/store.js" */

/** @type {(context: Context, signal: AbortSignal) => View} */
export function panelFor(context, signal) {
  const { map, selection, node, query } = context;
  /** @type {(label: string, onclick: () => void) => HTMLElement} */
  const way = (label, onclick) =>
    button({ class: "quiet way-back", onclick }, icon("back"), h("span", {}, label));
  const deselect = way(node ? nodeName(node) : "Overview", () => select({}));
  const unpin = way("Overview", () => select({ node: null }));

  function content() {
    const { landmark, road } = selection;
    if (landmark !== null)
      return [deselect, ...landmarkPanel(context, map.landmarks[landmark], signal)];
    if (query.region !== undefined) return [deselect, regionPanel(context, query.region, signal)];
    if (road) return [deselect, ...roadPanel(context, road, signal)];
    if (query.select !== undefined) return [deselect, selectionPanel(context, signal)];
    if (query.node !== undefined) return [unpin, nodePanel(context, query.node, signal)];
    return overviewPanel(context, signal);
  }
  const parts = [
    questionCard(context, signal),
    lastStep(context, signal),
    periodCard(context, signal),
    content(),
  ];
  return { element: h("div", { class: "stack roomy" }, parts) };
}
