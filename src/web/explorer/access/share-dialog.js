// Sharing a map: a link for anyone, and the network for other users.

import { call } from "../core/api.js";
import { owns } from "../core/caller.js";
import { counted } from "../core/format.js";
import { modal } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { button, field, form, select } from "../ui/fields.js";
import { deferred, perform } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { keyList } from "./key-list.js";
import { people } from "./people.js";
import { shownOnce } from "./secret.js";
/** @import { Network } from "../core/types.js" */
/** @import { Context } from "../map/store.js" */

const DAY_MS = 86_400_000;
/** @type {[days: number, label: string][]} */
const LIFETIMES = [
  [1, "In a day"],
  [7, "In a week"],
  [30, "In 30 days"],
  [365, "In a year"],
  [0, "Never"],
];

/** @param {Network} network What whoever holds a share of one of its maps can learn. */
export function whatIsRevealed({ nodes, edges, columns }) {
  const values =
    columns.length > 0 ? `, with their values in ${counted(columns.length, "column")},` : "";
  return h(
    "p",
    {},
    h("strong", {}, "It reveals the whole network. "),
    `Whoever has it can read and download all ${counted(nodes, "node")}${values} and all ${counted(edges, "link")}. `,
    "They also get this map’s zooms and future updates, its notes and who wrote them. ",
    "They can change nothing, and see no other map.",
  );
}

/** @type {(context: Context, signal: AbortSignal) => HTMLElement} */
function links({ map, network }, signal) {
  const [made, outlet] = [h("div", { class: "stack" }), h("div")];
  const list = keyList({ map: map.id, whenEmpty: null, onWithdrawn: () => fill(made), signal });
  const name = h("input", { maxlength: 200, placeholder: "Optional" });
  const lifetime = select(LIFETIMES, 30);

  async function make() {
    const days = Number(lifetime.value);
    const expires = days ? new Date(Date.now() + days * DAY_MS).toISOString() : null;
    const json = { expires, name: name.value.trim() || null };
    const { url } = await call(`maps/${map.id}/shares`, { method: "POST", json });
    name.value = "";
    const isLocal = /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);
    const warning = isLocal && hint("Its address is local, so it opens only on this computer.");
    fill(made, shownOnce("The link", url), warning).querySelector("input")?.focus();
    list.show();
  }

  const maker = button({ type: "submit", class: "button primary" }, "Make a link");
  return section(
    "A link for anyone",
    whatIsRevealed(network),
    form(
      () => perform(maker, outlet, make),
      h("div", { class: "row filling" }, field("For", name), field("Expires", lifetime), maker),
      outlet,
    ),
    made,
    list.element,
  );
}

/** @param {Context} context */
function shareDialog(context) {
  const closed = new AbortController();
  const content = deferred(closed.signal, async () => {
    const caller = await call("me", { signal: closed.signal });
    return [
      owns(caller, context.network) && links(context, closed.signal),
      people(caller, context.network, closed.signal),
    ];
  });
  const done = h("div", { class: "row end" }, button({ onclick: () => dialog.close() }, "Done"));
  const dialog = modal("Share this map", [content, done]);
  dialog.classList.add("sharing");
  dialog.addEventListener("close", () => closed.abort());
}

/** @param {() => Context} current */
export const shareButton = (current) =>
  button({ class: "button for-owners", onclick: () => shareDialog(current()) }, "Share");
