// Plain tables and labelled figures.

import { h } from "./dom.js";
/** @import { Child } from "./dom.js" */

/** @type {(label: string, headings: string[], rows: Child[][]) => HTMLElement} */
export function table(label, headings, rows) {
  const head = headings.map((heading) => h("th", { scope: "col" }, heading));
  const body = rows.map((cells) => h("tr", {}, ...cells.map((cell) => h("td", {}, cell))));
  return h(
    "div",
    { class: "table", tabindex: 0, role: "region", "aria-label": label },
    h("table", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body)),
  );
}

/** @param {[label: string, value: string, meaning?: string][]} entries */
export const figures = (entries) =>
  h(
    "dl",
    { class: "figures" },
    entries.map(([label, value, meaning]) =>
      h("div", { title: meaning }, h("dt", {}, label), h("dd", {}, value)),
    ),
  );

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const section = (title, ...children) =>
  h("section", { class: "section" }, h("h3", {}, title), ...children);

/** @param {Child[]} children */
export const hint = (...children) => h("p", { class: "hint" }, ...children);
