// The page of keys and shares.

import { call } from "../core/api.js";
import { fill, h } from "../ui/dom.js";
import { button, field, form } from "../ui/fields.js";
import { deferred, empty, perform } from "../ui/states.js";
import { hint } from "../ui/tables.js";
import { keyList } from "./key-list.js";
import { shownOnce } from "./secret.js";
/** @import { Caller } from "../core/caller.js" */

const megabytes = new Intl.NumberFormat("en", {
  style: "unit",
  unit: "megabyte",
  maximumSignificantDigits: 3,
}).format;

/** @param {Caller} caller */
function standing({ user, stored_bytes: stored, max_bytes: most, key_required: isKeyed }) {
  if (!isKeyed) return "This server has no write key, so whoever reaches it can do everything.";
  if (user === null) return "You are the administrator, and see everyone’s keys and shares.";
  const cap = most === null ? "" : `, of the ${megabytes(most / 1e6)} that they may`;
  return `You are ${user}. Your networks and maps take ${megabytes(Number(stored) / 1e6)}${cap}.`;
}

/** @type {(caller: Caller, signal: AbortSignal) => HTMLElement[]} */
function keys(caller, signal) {
  const ofEveryone = caller.kind === "administrator";
  const [made, outlet] = [h("div"), h("div")];
  const whenEmpty = empty(
    "No keys or shares yet",
    "Share a map with the Share button on its page.",
  );
  const list = keyList({ ofEveryone, whenEmpty, onWithdrawn: () => fill(made), signal });
  const user = h("input", { required: true, maxlength: 200 });
  const name = h("input", { maxlength: 200, placeholder: "Optional" });

  async function make() {
    const json = { user: ofEveryone ? user.value.trim() : null, name: name.value.trim() || null };
    const { key } = await call("keys", { method: "POST", json });
    user.value = name.value = "";
    fill(made, shownOnce("The key", key)).querySelector("input")?.focus();
    list.show();
  }

  const maker = button({ type: "submit", class: "button primary" }, "Make a key");
  const adding = form(
    () => perform(maker, outlet, make),
    h(
      "div",
      { class: "row filling" },
      ofEveryone && field("User", user),
      field("For", name),
      maker,
    ),
    hint("A key does all that its user can, in Python, a script or another browser."),
    outlet,
    made,
  );
  adding.classList.add("card", "padded");
  adding.hidden = !caller.key_required;
  return [h("p", {}, standing(caller)), adding, list.element];
}

/** @type {(route: unknown, signal: AbortSignal) => import("../core/route.js").Page} */
export function keysPage(_route, signal) {
  document.title = "Keys and shares · netland";
  const content = deferred(signal, async () => {
    const caller = await call("me", { signal });
    const onlyReads = caller.kind === "read_key" || caller.kind === "share";
    return onlyReads
      ? hint("This key may only read, and so makes no others.")
      : keys(caller, signal);
  });
  return { element: h("div", { class: "page slim" }, h("h1", {}, "Keys and shares"), content) };
}
