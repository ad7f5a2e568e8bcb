// The frame that every view but the map shares.

import { amend } from "../core/route.js";
import { h } from "../ui/dom.js";
import { field, select } from "../ui/fields.js";
/** @import { Child } from "../ui/dom.js" */

/** @type {(title: string, lead: string, controls: Child, ...body: Child[]) => import("../map/store.js").View} */
export const sheet = (title, lead, controls, ...body) => ({
  element: h(
    "div",
    { class: "sheet" },
    h("header", {}, h("h2", {}, title), h("p", { class: "muted" }, lead)),
    controls && h("div", { class: "row controls" }, controls),
    ...body,
  ),
});

/**
 * A menu whose choice is kept in the address.
 * @type {(label: string, name: string, choices: import("../ui/fields.js").Choice[], chosen: string | number) => HTMLElement}
 */
export const option = (label, name, choices, chosen) =>
  field(
    label,
    select(choices, chosen, {
      "data-focus": name,
      onchange: (event) => amend({ [name]: event.target.value || null }),
    }),
  );

/**
 * The columns that can group nodes.
 * @param {import("../core/types.js").Network} network
 * @returns {[string, string][]}
 */
export const columnChoices = (network) =>
  network.columns
    .filter(({ kind }) => kind !== "text" && kind !== "vector")
    .map(({ name }) => [name, name]);
