// A heat map, as a table so that a screen reader can read it too.

import { measure } from "../atlas/text.js";
import { clamp } from "../core/numbers.js";
import { h } from "../ui/dom.js";
import { tip } from "../ui/tooltip.js";
import { landmarkLink } from "../map/parts.js";
/** @import { Child } from "../ui/dom.js" */

/** @typedef {{ heat: number, text: string, describe: () => string[], onclick?: () => void }} Cell */

/** With more columns than this, cells are too small for their figures. */
const MOST_WITH_FIGURES = 14;
const HEADING_LENGTH = 190;
/** The heats at which black and white ink read equally well, in the dark theme and in the light. */
const [WARM, HOT] = [0.51, 0.7];

/**
 * @param {object} content
 * @param {string} content.label
 * @param {Child[]} content.rows
 * @param {import("../core/types.js").Landmark[]} content.columns
 * @param {(row: number, column: number) => Cell} content.cell
 * @param {[string, string]} content.scale What no heat and full heat stand for.
 * @param {boolean} [content.square]
 */
export function matrix({ label, rows, columns, cell, scale, square }) {
  const dense = columns.length > MOST_WITH_FIGURES;
  /** @param {Cell} content */
  const draw = ({ heat, text, describe, onclick }) =>
    h(
      "td",
      {
        class: heat > HOT ? "hot" : heat > WARM ? "warm" : null,
        style: { "--heat": `${100 * clamp(heat || 0)}%` },
        onclick,
        ...tip(describe),
      },
      h("span", { class: dense ? "unseen" : null }, text),
    );
  const head = h(
    "tr",
    {},
    h("td"),
    columns.map((column) => h("th", { scope: "col" }, h("div", {}, landmarkLink(column, columns)))),
  );
  const body = rows.map((title, row) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, title),
      columns.map((_, column) => draw(cell(row, column))),
    ),
  );
  const longest = Math.max(...columns.map(({ name }) => measure(name, 12.5)));
  const style = {
    "--headroom": `${Math.SQRT1_2 * Math.min(longest + 20, HEADING_LENGTH) + 14}px`,
    "--heading": `${HEADING_LENGTH}px`,
    "--columns": columns.length,
  };
  return [
    h(
      "div",
      {
        class: ["matrix", dense && "dense", square && "square"].filter(Boolean).join(" "),
        style,
        tabindex: 0,
        role: "region",
        "aria-label": label,
      },
      h("table", {}, h("thead", {}, head), h("tbody", {}, body)),
    ),
    h("div", { class: "row heat-scale" }, scale[0], h("i", { class: "ramp" }), scale[1]),
  ];
}
