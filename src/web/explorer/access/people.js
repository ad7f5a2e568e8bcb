// The users whom a network's owner has let in.

import { EVERY_ITEM, call } from "../core/api.js";
import { owns } from "../core/caller.js";
import { h, refill } from "../ui/dom.js";
import { button, field, form, iconButton, select } from "../ui/fields.js";
import { deferred, perform } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
/** @import { Item } from "../../types/operations.js" */
/** @import { Caller } from "../core/caller.js" */
/** @import { Network } from "../core/types.js" */

/** @typedef {Item<"networks/{id}/grants">} Grant */

const EVERY_USER = "*";
/** @type {[string, string][]} */
const RIGHTS = [
  ["read", "Can read"],
  ["edit", "Can edit"],
];

/** @type {(network: Network, signal: AbortSignal) => HTMLElement} */
function grants(network, signal) {
  const path = /** @type {const} */ (`networks/${network.id}/grants`);
  const [list, outlet] = [h("ul", { class: "holders", tabindex: -1 }), h("div")];

  async function show() {
    const { items } = await call(path, { query: { limit: EVERY_ITEM }, signal });
    refill(list, items.map(row)).hidden = items.length === 0;
    return [list];
  }

  /** @type {(user: string, right: string | null) => Promise<void>} */
  async function set(user, right) {
    try {
      if (right === null) await call(`${path}/${encodeURIComponent(user)}`, { method: "DELETE" });
      else await call(path, { method: "POST", json: /** @type {Grant} */ ({ user, right }) });
    } finally {
      // Also after a refusal, so that no menu shows a right which was not given.
      await show();
    }
  }

  /** @param {Grant} grant */
  function row({ user, right }) {
    const name = user === EVERY_USER ? "Every user" : user;
    const choice = select(RIGHTS, right, { "aria-label": name, "data-focus": `right ${user}` });
    choice.addEventListener("change", () => perform(choice, outlet, () => set(user, choice.value)));
    const remove = iconButton("close", `Remove ${name}`, () =>
      perform(remove, outlet, () => set(user, null)),
    );
    return h("li", {}, h("div", {}, h("strong", {}, name)), choice, remove);
  }

  const user = h("input", { required: true, maxlength: 200, placeholder: "A name, or * for all" });
  const right = select(RIGHTS, "read");
  const add = button({ type: "submit" }, "Add");
  const submit = () => set(user.value.trim(), right.value).then(() => (user.value = ""));
  return form(
    () => perform(add, outlet, submit),
    deferred(signal, show),
    h("div", { class: "row filling" }, field("User", user), field("Right", right), add),
    outlet,
  );
}

/** @type {(caller: Caller, network: Network, signal: AbortSignal) => HTMLElement | null} A server with no key has no users. */
export function people(caller, network, signal) {
  if (!caller.key_required) return null;
  const owner = network.owner ?? "the administrator";
  return section(
    "People on this server",
    owns(caller, network)
      ? [
          hint(`They get the network “${network.name}” and all its maps, now and later.`),
          grants(network, signal),
        ]
      : hint(`This network belongs to ${owner}, who alone can share it or let others in.`),
  );
}
