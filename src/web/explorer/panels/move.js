// Moving nodes to a landmark, and merging landmarks.

import { call } from "../core/api.js";
import { counted, nodeName, percent, whole } from "../core/format.js";
import { menuChoices } from "../core/names.js";
import { chip, colorOf, nameOf } from "../map/parts.js";
import { merge, pin } from "../map/steering.js";
import { ask } from "../ui/dialog.js";
import { fill, h, succession } from "../ui/dom.js";
import { button, field, select } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { deferred } from "../ui/states.js";
import { hint } from "../ui/tables.js";
/** @import { Landmark, Located, NodeRef, RoleMap } from "../core/types.js" */
/** @import { Leaf } from "../ui/dom.js" */
/** @import { Choice } from "../ui/fields.js" */
/** @import { Context } from "../map/store.js" */

const NEW = "new";
const MOST_MATCHES = 200;
const TYPING_PAUSE_MS = 120;

/** @type {(map: RoleMap, chosen: number | null) => { fields: HTMLElement[], read: () => number | string }} */
function destination(map, chosen) {
  const name = h("input", { maxlength: 200, pattern: ".*\\S.*", required: true });
  const naming = field("Name of the new landmark", name);
  const target = select([...menuChoices(map.landmarks), [NEW, "A new landmark…"]], chosen ?? NEW, {
    onchange: showName,
  });
  function showName() {
    name.disabled = naming.hidden = target.value !== NEW;
    name.focus();
  }
  showName();
  return {
    fields: [field("Landmark", target), naming],
    read: () => (target.value === NEW ? name.value : Number(target.value)),
  };
}

/** @type {(context: Context, node: NodeRef, chosen: number | null) => Promise<void>} */
export async function moveNode(context, node, chosen) {
  const { fields, read } = destination(context.map, chosen);
  const content = [...fields, hint("It will be pinned there, and nodes like it may follow.")];
  if (await ask({ title: `Move “${nodeName(node)}”`, content, action: "Move" }))
    await pin(context, [node.id], read());
}

/** @type {(context: Context, ids: string[]) => Promise<void>} */
export async function moveSelected(context, ids) {
  const { fields, read } = destination(context.map, null);
  const content = [...fields, hint("They will be pinned there, and nodes like them may follow.")];
  if (await ask({ title: `Pin ${counted(ids.length, "node")}`, content, action: "Pin" }))
    await pin(context, ids, read());
}

/**
 * Lets the user tick nodes over one or more searches, and moves them together.
 * @type {(context: Context, text?: string) => Promise<void>}
 */
export async function moveSeveral(context, text = "") {
  const { map } = context;
  /** @type {Set<string>} */
  const ticked = new Set();
  const closed = new AbortController();
  const nextSignal = succession(closed.signal);
  const [matches, count] = [h("div", { class: "matches" }), h("small", { role: "status" })];
  let timer = 0;
  const search = h("input", {
    type: "search",
    value: text,
    oninput() {
      clearTimeout(timer);
      timer = setTimeout(showMatches, TYPING_PAUSE_MS);
    },
    onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
  });

  function recount() {
    count.textContent = `${counted(ticked.size, "node")} chosen`;
    search.setCustomValidity(ticked.size ? "" : "Tick the nodes to move.");
  }

  /** @param {Located} node */
  function row(node) {
    const box = h("input", { type: "checkbox", checked: ticked.has(node.id) });
    box.addEventListener("change", () => {
      ticked[box.checked ? "add" : "delete"](node.id);
      recount();
    });
    const where = chip(colorOf(map, node.landmark), nameOf(map, node.landmark));
    return h("label", { class: "checkbox" }, box, h("span", {}, nodeName(node)), where);
  }

  function tickAll() {
    for (const box of matches.querySelectorAll("input")) if (!box.checked) box.click();
  }

  function showMatches() {
    const [signal, query] = [nextSignal(), { q: search.value, limit: MOST_MATCHES }];
    const rows = async () => {
      const { items, total } = await call(`maps/${map.id}/nodes`, { query, signal });
      const more = total > items.length && `${whole(total - items.length)} more; keep typing.`;
      return [...items.map(row), hint(total === 0 ? "No id or name holds that." : more)];
    };
    fill(matches, deferred(signal, rows));
  }

  const { fields, read } = destination(map, null);
  const all = button({ class: "quiet", onclick: tickAll }, "Tick all shown");
  const summary = h("div", { class: "row spread" }, count, all);
  const content = [field("Find nodes", search), matches, summary, ...fields];
  recount();
  showMatches();
  const confirmed = await ask({ title: "Move several nodes", content, action: "Move" });
  closed.abort();
  if (confirmed) await pin(context, [...ticked], read());
}

/** @type {(context: Context, node: Located) => HTMLElement} How sure its place is, and how to change it. */
export function placeControls(context, node) {
  const { id, landmark, pinned, confidence } = node;
  const where = nameOf(context.map, landmark);
  return h(
    "div",
    { class: "stack" },
    landmark !== null &&
      hint(pinned ? `Pinned to “${where}”.` : `${percent(confidence)} sure of “${where}”.`),
    h(
      "div",
      { class: "row for-editors" },
      button({ onclick: () => moveNode(context, node, landmark) }, icon("arrow"), "Move…"),
      landmark !== null &&
        button(
          { onclick: () => pin(context, [id], pinned ? null : landmark) },
          icon("pin"),
          pinned ? "Release" : "Pin here",
        ),
    ),
  );
}

/** @type {(context: Context, landmark: Landmark) => Leaf} */
export function mergeControl(context, { index, name }) {
  const others = context.map.landmarks.filter((other) => other.index !== index);
  async function onclick() {
    const other = select(menuChoices(others), undefined);
    const content = [field("With", other), hint("No other node will change landmark.")];
    if (await ask({ title: `Merge “${name}”`, content, action: "Merge" }))
      await merge(context, [index, Number(other.value)]);
  }
  return (
    others.length > 0 && h("div", { class: "for-editors" }, button({ onclick }, "Merge with…"))
  );
}
