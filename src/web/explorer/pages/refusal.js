// Why a file was refused: with its first rows and the ways to read it, where the server gives those.

import { ProblemError } from "../core/api.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { failure } from "../ui/states.js";
import { table } from "../ui/tables.js";
/** @import { Child } from "../ui/dom.js" */

/** @param {unknown} error */
export const describesNodes = (error) =>
  error instanceof ProblemError && !!error.problem.table?.describes_nodes;

/** @param {string[][]} rows */
function excerpt(rows) {
  const width = Math.max(...rows.map((row) => row.length));
  const numbers = Array.from({ length: width }, (_, index) => String(index + 1));
  return table("The file’s first rows", numbers, rows);
}

/** @type {(error: unknown, onReading: (options: Record<string, string>) => void, remedy?: Child) => HTMLElement} */
export function refusal(error, onReading, remedy) {
  const { readings, table: start } = error instanceof ProblemError ? error.problem : {};
  const buttons = readings?.map(({ summary, options }) =>
    button({ class: "button reading", onclick: () => onReading(options) }, summary),
  );
  return h(
    "div",
    { class: "refusal stack" },
    failure(error, remedy),
    start && excerpt(start.rows),
    buttons && h("div", { class: "stack" }, h("strong", {}, "Read it as"), buttons),
  );
}
