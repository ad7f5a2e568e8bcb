// Modal dialogs.

import { h } from "./dom.js";
import { button, form } from "./fields.js";
/** @import { Child } from "./dom.js" */

/** @type {(title: string, content: Child) => HTMLDialogElement} It lasts until it is closed. */
export function modal(title, content) {
  const dialog = h(
    "dialog",
    { "aria-label": title, onclose: () => dialog.remove() },
    h("div", { class: "stack" }, h("h2", {}, title), content),
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * @param {{ title: string, content?: Child, action: string, refusal?: string, danger?: boolean }} question
 * @returns {Promise<boolean>} Whether the action was chosen.
 */
export function ask({ title, content, action, refusal = "Cancel", danger }) {
  const actions = h(
    "div",
    { class: "row end" },
    button({ onclick: () => dialog.close() }, refusal),
    button({ type: "submit", class: danger ? "button danger" : "button primary" }, action),
  );
  const dialog = modal(
    title,
    form(() => dialog.close("chosen"), content, actions),
  );
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "chosen"));
  });
}

/** @type {(title: string, consequence: string) => Promise<boolean>} */
export const confirmDelete = (title, consequence) =>
  ask({ title, content: h("p", {}, consequence), action: "Delete", danger: true });
