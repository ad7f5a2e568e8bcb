// A modal question.

import { h } from "./dom.js";
import { button, form } from "./fields.js";

/**
 * @param {{ title: string, content: import("./dom.js").Child, action: string, danger?: boolean }} question
 * @returns {Promise<boolean>} Whether the action was chosen.
 */
export function ask({ title, content, action, danger }) {
  const actions = h(
    "div",
    { class: "row end" },
    button({ onclick: () => dialog.close() }, "Cancel"),
    button({ type: "submit", class: danger ? "button danger" : "button primary" }, action),
  );
  const dialog = h(
    "dialog",
    { "aria-label": title },
    form(() => dialog.close("chosen"), h("h2", {}, title), content, actions),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "chosen");
    });
  });
}

/** @type {(title: string, consequence: string) => Promise<boolean>} */
export const confirmDelete = (title, consequence) =>
  ask({ title, content: h("p", {}, consequence), action: "Delete", danger: true });
