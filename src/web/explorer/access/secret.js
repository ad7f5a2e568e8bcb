// Shows a key or a link that the server will never show again.

import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { hint } from "../ui/tables.js";

/** @type {(label: string, secret: string) => HTMLElement} */
export function shownOnce(label, secret) {
  const text = h("input", { value: secret, readonly: true, "aria-label": label });
  text.addEventListener("focus", () => text.select());
  async function copy() {
    text.focus();
    // A page that is served without TLS has no clipboard.
    const copied = await navigator.clipboard?.writeText(secret).then(
      () => true,
      () => false,
    );
    copier.textContent = copied ? "Copied" : "Press Ctrl-C";
  }
  const copier = button({ onclick: copy, "aria-live": "polite" }, "Copy");
  return h(
    "div",
    { class: "callout stack" },
    h("div", { class: "row filling" }, text, copier),
    hint("Copy it now. It cannot be shown again."),
  );
}
