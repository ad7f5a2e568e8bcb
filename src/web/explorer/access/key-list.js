// Keys and shares, each with the means to withdraw it.

import { call } from "../core/api.js";
import { date } from "../core/format.js";
import { href } from "../core/route.js";
import { ask } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { pager } from "../ui/pager.js";
import { perform } from "../ui/states.js";
/** @import { Item } from "../../types/operations.js" */
/** @import { Child } from "../ui/dom.js" */

/** @param {Item<"keys">} key */
function lifetime({ created_at: made, expires }) {
  if (!expires) return `made ${date(made)}`;
  return `${new Date(expires) < new Date() ? "expired" : "expires"} ${date(expires)}`;
}

/**
 * @param {object} options
 * @param {string} [options.map] Only this map's shares.
 * @param {boolean} [options.ofEveryone] Whether to say whose each is.
 * @param {Child} options.whenEmpty
 * @param {() => void} options.onWithdrawn
 * @param {AbortSignal} options.signal
 */
export function keyList({ map, ofEveryone, whenEmpty, onWithdrawn, signal }) {
  const [element, outlet] = [h("div", { class: "stack", tabindex: -1 }), h("div")];

  /** @param {Item<"keys">} key */
  function row(key) {
    const name = key.name ?? (key.map ? "A share" : "A key");
    async function withdraw() {
      const content = h("p", {}, "Whoever uses it is shut out at once. This cannot be undone.");
      if (!(await ask({ title: `Withdraw “${name}”?`, content, action: "Withdraw", danger: true })))
        return;
      await call(`keys/${key.id}`, { method: "DELETE" });
      onWithdrawn();
      show();
      element.focus();
    }
    const control = button(
      { "aria-label": `Withdraw ${name}`, onclick: () => perform(control, outlet, withdraw) },
      "Withdraw",
    );
    const facts = [ofEveryone && (key.user ?? "the administrator"), lifetime(key)].filter(Boolean);
    const link = !map &&
      key.map && [" · ", h("a", { href: href(["maps", key.map]) }, "shared map")];
    const about = h("div", {}, h("strong", {}, name), h("small", {}, facts.join(" · "), link));
    return h("li", {}, about, control);
  }

  /** @param {Item<"keys">[]} keys */
  const render = (keys) => h("ul", { class: "holders" }, keys.map(row));
  const show = () =>
    fill(element, pager({ path: "keys", query: { map }, signal, render, whenEmpty }), outlet);
  show();
  return { element, show };
}
