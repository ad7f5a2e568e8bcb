// A network's columns: the kind of each, and whether to fit it.

import { cell, counted, percent } from "../core/format.js";
import { fill, h } from "../ui/dom.js";
import { button, select } from "../ui/fields.js";
import { hint, table } from "../ui/tables.js";
/** @import { Column, Network, Value } from "../core/types.js" */

const COLUMNS_AT_FIRST = 40;

/** @type {import("../ui/fields.js").Choice[]} */
const KINDS = [
  ["binary", "Yes or no"],
  ["categorical", "Category"],
  ["multi_valued", "Several values"],
  ["numeric", "Number"],
  ["text", "Text"],
];

/**
 * @param {Network} network
 * @param {{ values: Record<string, Value> }[]} firstNodes
 * @param {Set<string>} ignored Kept up to date as boxes are ticked.
 * @param {((column: string, kind: string) => Promise<void>) | null} onKind Null when the files are not at hand.
 */
export function columnTable(network, firstNodes, ignored, onKind) {
  if (network.columns.length === 0) {
    return hint("This network has no node columns, so its links alone will decide the roles.");
  }

  /** @param {Column} column */
  function row({ name, kind, missing }) {
    const fitted = h("input", {
      type: "checkbox",
      checked: kind !== "text" && !ignored.has(name),
      disabled: kind === "text",
      "aria-label": `Fit ${name}`,
      onchange: () => (fitted.checked ? ignored.delete(name) : ignored.add(name)),
    });
    const kinds = select(KINDS, kind, {
      "aria-label": `Kind of ${name}`,
      disabled: !onKind,
      // If reading again succeeds the page is replaced, so only a refusal sees the reset.
      onchange: () => onKind?.(name, kinds.value).then(() => (kinds.value = kind)),
    });
    const examples = new Set(firstNodes.map(({ values }) => cell(values[name])).filter(Boolean));
    const blank = missing / network.nodes;
    return [
      fitted,
      h("strong", {}, name),
      kinds,
      missing > 0 && (blank < 0.01 ? "<1%" : percent(blank)),
      h("span", { class: "muted" }, [...examples].slice(0, 4).join(" · ")),
    ];
  }

  const element = h("div", { class: "stack" });
  /** @param {number} count */
  function show(count) {
    const headings = ["Fit", "Column", "Kind", "Blank", "For example"];
    const rest = network.columns.length - count;
    fill(
      element,
      table("Columns", headings, network.columns.slice(0, count).map(row)),
      rest > 0 && button({ onclick: () => show(Infinity) }, `Show ${counted(rest, "more column")}`),
      hint(
        "Untick a column to keep it out of the fit; you can still compare the map with it. Text is shown and searched, never fitted.",
      ),
    );
  }
  show(COLUMNS_AT_FIRST);
  return element;
}
