// A network's columns: the kind of each, and whether to fit it.

import { onlyReads } from "../core/caller.js";
import { cell, counted, percent } from "../core/format.js";
import { fill, h, refill } from "../ui/dom.js";
import { button, select } from "../ui/fields.js";
import { hint, table } from "../ui/tables.js";
/** @import { Column, NodeRow } from "../core/types.js" */
/** @import { Draft } from "./draft.js" */

const COLUMNS_AT_FIRST = 40;

/** @type {import("../ui/fields.js").Choice[]} */
const KINDS = [
  ["binary", "Yes or no"],
  ["categorical", "Category"],
  ["multi_valued", "Several values"],
  ["numeric", "Number"],
  ["text", "Text"],
  ["vector", "Vector"],
];

/**
 * The ticks, as a fit takes them. A text column is ticked at first if it is prose.
 * @param {Draft} draft
 */
export function tickedColumns({ network, choices }) {
  const ticks = new Map(choices.ticks);
  /** @param {(column: Column) => boolean | null | undefined} test */
  const names = (test) => network.columns.filter(test).map(({ name }) => name);
  const isChosen = names(({ name, kind }) => kind === "text" && ticks.get(name)).length > 0;
  const text = names(({ name, kind, prose }) => kind === "text" && (ticks.get(name) ?? prose));
  return {
    ignore: names(({ name }) => ticks.get(name) === false),
    ...(isChosen && { text }),
  };
}

/**
 * Its rows last from one reading to the next, so that neither the focus nor an open menu is lost.
 * @param {Draft} draft
 * @param {() => void} onKind
 */
export function columnTable(draft, onKind) {
  /** @type {ReturnType<typeof row>[]} */
  let rows = [];
  /** @type {NodeRow[]} */
  let sample = [];
  let most = COLUMNS_AT_FIRST;
  let listed = "";
  const element = h("div", { class: "stack", tabindex: -1 });

  /** @param {string} name */
  function row(name) {
    const fitted = h("input", {
      type: "checkbox",
      disabled: onlyReads(),
      "aria-label": `Fit ${name}`,
      "data-focus": `fit ${name}`,
      onchange() {
        const ticks = new Map(draft.choices.ticks).set(name, fitted.checked);
        if (fitted.checked && kinds.value !== "text") ticks.delete(name);
        draft.choose({ ticks: [...ticks] });
        show();
      },
    });
    const kinds = select(KINDS, undefined, {
      disabled: onlyReads(),
      "aria-label": `Kind of ${name}`,
      "data-focus": `kind ${name}`,
      onchange() {
        draft.want({ kinds: [...new Map(draft.wanted.kinds).set(name, kinds.value)] });
        onKind();
      },
    });
    return {
      fitted,
      name: h("strong", {}, name),
      kinds,
      blank: h("span"),
      examples: h("span", { class: "muted" }),
    };
  }

  /** @param {Column[]} columns */
  function build(columns) {
    const rest = draft.network.columns.length - columns.length;
    const showAll = () => show(sample, Infinity);
    rows = columns.map(({ name }) => row(name));
    if (rows.length === 0)
      return fill(
        element,
        hint("This network has no node columns, so its links alone will decide the roles."),
      );
    return refill(
      element,
      table("Columns", ["Fit", "Column", "Kind", "Blank", "For example"], rows.map(Object.values)),
      rest > 0 && button({ onclick: showAll }, `Show ${counted(rest, "more column")}`),
      !onlyReads() &&
        hint(
          "Untick a column to keep it out of the fit; you can still compare the map with it. ",
          "Text is shown and searched. Its words are fitted if it is ticked, as prose is at first.",
        ),
    );
  }

  function show(firstNodes = sample, count = most) {
    [sample, most] = [firstNodes, count];
    const { network } = draft;
    const columns = network.columns.slice(0, most);
    const names = JSON.stringify([network.columns.length, columns.map(({ name }) => name)]);
    if (names !== listed) build(columns);
    listed = names;
    const [wanted, { ignore, text }] = [new Map(draft.wanted.kinds), tickedColumns(draft)];
    for (const [index, { name, kind, missing, prose }] of columns.entries()) {
      const { fitted, kinds, blank, examples } = rows[index];
      const shown = wanted.get(name) ?? kind;
      if (kinds.value !== shown) kinds.value = shown;
      const isRead = kind !== "text" || (text?.includes(name) ?? prose);
      fitted.checked = !!isRead && !ignore.includes(name);
      // An earlier release did not record what is prose.
      fitted.indeterminate = isRead == null && !ignore.includes(name);
      fill(blank, missing > 0 && percent(missing / network.nodes));
      const values = new Set(sample.map((node) => cell(node.values[name])).filter(Boolean));
      fill(examples, [...values].slice(0, 4).join(" · "));
    }
  }

  return { element, show };
}
