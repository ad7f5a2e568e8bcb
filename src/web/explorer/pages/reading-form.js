// The overrides for whatever the importer guesses.

import { h } from "../ui/dom.js";
import { button, checkbox, field, filledIn, folded, form, select } from "../ui/fields.js";
/** @import { Report } from "../core/types.js" */
/** @import { Choice } from "../ui/fields.js" */
/** @import { Source } from "./files.js" */

const FORMATS = "csv adjlist sif matrix graphml gexf gml pajek mtx json xlsx parquet".split(" ");

/**
 * @param {Source} source
 * @param {Partial<Report>} guessed
 * @param {(source: Source) => void} onSubmit
 */
export function readingForm(source, guessed, onSubmit) {
  /** @type {(label: string, name: string, guess?: string | null) => HTMLElement} */
  const text = (label, name, guess) =>
    field(label, h("input", { name, value: source.options[name], placeholder: guess }));
  /** @type {(label: string, name: string, choices: Choice[]) => HTMLElement} */
  const choice = (label, name, choices) =>
    field(label, select([["", "Detect"], ...choices], source.options[name], { name }));
  /** @type {Choice[]} */
  const yesOrNo = [
    ["true", "Yes"],
    ["false", "No"],
  ];
  const swap = h("input", { type: "checkbox" });
  const { links, nodes } = source;

  return form(
    (element) => {
      const files = swap.checked && nodes ? { links: nodes, nodes: links } : { links, nodes };
      onSubmit({ ...files, options: filledIn(element) });
    },
    h("p", { class: "hint" }, "Give a column by its name, or by its number from 1."),
    h(
      "div",
      { class: "field-grid" },
      text("Network name", "name"),
      text("Source column", "source", guessed.source),
      text("Target column", "target", guessed.target),
      text("Weight column", "weight", guessed.weight),
      text("Least weight to keep", "min_weight"),
      text("Node id column", "id", guessed.id),
      text("Node label column", "label", guessed.label),
      choice("Directed", "directed", yesOrNo),
    ),
    folded(
      "More options",
      h(
        "div",
        { class: "field-grid" },

        choice(
          "Format",
          "format",
          FORMATS.map((format) => [format, format]),
        ),
        choice("First row is a header", "header", yesOrNo),
        text("Delimiter", "delimiter"),
        text("Encoding", "encoding"),
        text("Decimal mark", "decimal"),
        text("Date order", "date_order"),
        text("Rows to skip", "skip_rows"),
        text("Column kinds", "kinds"),
        text("Source’s attribute columns", "source_columns"),
        text("Target’s attribute columns", "target_columns"),
        text("Sheet of links", "sheet"),
        text("Sheet of nodes", "nodes_sheet"),
      ),
    ),
    nodes && checkbox(`Swap the files: ${nodes.name} holds the links`, swap),
    h("div", {}, button({ type: "submit" }, "Read again")),
  );
}
