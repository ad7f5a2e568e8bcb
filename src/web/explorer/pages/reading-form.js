// The overrides for whatever the importer guesses.

import { assign, h, refill } from "../ui/dom.js";
import { button, field, filledIn, folded, form, select } from "../ui/fields.js";
import { hint } from "../ui/tables.js";
/** @import { Query } from "../../types/operations.js" */
/** @import { Report } from "../core/types.js" */
/** @import { Choice } from "../ui/fields.js" */

/** @typedef {Exclude<keyof NonNullable<Query<"networks", "POST">>, "name" | "kinds">} Option */
/** @typedef {{ label: string, choices?: Choice[], usual?: boolean }} Field */

const FORMATS = "csv adjlist sif matrix graphml gexf gml pajek dot dl mtx json xlsx parquet".split(
  " ",
);
/** @type {Choice[]} */
const YES_OR_NO = [
  ["true", "Yes"],
  ["false", "No"],
];

/**
 * Its type demands a field for every option, so that no note can advise one that has none.
 * @type {Record<Option, Field>}
 */
const FIELDS = {
  source: { label: "Source column", usual: true },
  target: { label: "Target column", usual: true },
  weight: { label: "Weight column", usual: true },
  directed: { label: "Directed", choices: YES_OR_NO, usual: true },
  link_type: { label: "Link type column", usual: true },
  time: { label: "Time column", usual: true },
  id: { label: "Node id column", usual: true },
  label: { label: "Node label column", usual: true },
  two_mode: { label: "Ends are two kinds of node", choices: YES_OR_NO },
  skip_incomplete: { label: "Skip rows with one end", choices: YES_OR_NO },
  time_end: { label: "End time column" },
  min_weight: { label: "Least weight to keep" },
  source_columns: { label: "Source’s attribute columns" },
  target_columns: { label: "Target’s attribute columns" },
  header: { label: "Links have a header", choices: YES_OR_NO },
  nodes_header: { label: "Nodes have a header", choices: YES_OR_NO },
  skip_rows: { label: "Rows above the links" },
  nodes_skip_rows: { label: "Rows above the nodes" },
  sheet: { label: "Sheet of links" },
  nodes_sheet: { label: "Sheet of nodes" },
  format: { label: "Format", choices: FORMATS.map((format) => [format, format]) },
  delimiter: { label: "Delimiter" },
  encoding: { label: "Encoding" },
  missing: { label: "Spellings of a blank" },
  decimal: {
    label: "Decimal mark",
    choices: [
      ["point", "Point"],
      ["comma", "Comma"],
    ],
  },
  date_order: {
    label: "Date order",
    choices: [
      ["day_first", "Day first"],
      ["month_first", "Month first"],
    ],
  },
};

/**
 * @param {(options: Record<string, string>) => void} onChange Told of every keystroke.
 * @param {() => void} onRead
 */
export function readingForm(onChange, onRead) {
  const controls = Object.entries(FIELDS).map(([name, { label, choices, usual }]) => {
    const control = choices
      ? select([["", "Detect"], ...choices], "", { name })
      : h("input", { name });
    // The importer's notes call an option by its name.
    const element = field(label, control);
    element.append(h("code", { class: "muted", "aria-hidden": true }, name));
    return { name, usual, control, element };
  });
  /** @param {boolean} usual */
  const grid = (usual) =>
    h(
      "div",
      { class: "field-grid" },
      controls.filter((it) => !!it.usual === usual).map((it) => it.element),
    );
  const files = h("div", { class: "stack", tabindex: -1 });
  const more = folded("More options", grid(false));
  const element = form(
    onRead,
    files,
    hint("Give a column by its name or by its number from 1, or write none for no such column."),
    grid(true),
    more,
    h("div", {}, button({ type: "submit" }, "Read again")),
  );
  for (const { control } of controls)
    control.addEventListener("input", () => onChange(filledIn(element)));

  return {
    element,
    /** @type {(options: Record<string, string>, fileRows: import("../ui/dom.js").Child, guessed?: Partial<Report>) => void} */
    show(options, fileRows, guessed = {}) {
      for (const { name, usual, control } of controls) {
        const [value, guess] = [options[name] ?? "", Reflect.get(guessed, name)];
        if (control.value.trim() !== value) control.value = value;
        assign(control, { placeholder: typeof guess === "string" && guess });
        more.open ||= !usual && value !== "";
      }
      refill(files, fileRows);
    },
  };
}
