// What the last update changed, the map's other editions, and the way to send another.

import { call } from "../core/api.js";
import { onlyReads } from "../core/caller.js";
import { counted, date, nodeName, whole } from "../core/format.js";
import { hasShare } from "../core/key.js";
import { href } from "../core/route.js";
import { mapAddress } from "../map/lineage.js";
import { chip, colorOf, list, listRow } from "../map/parts.js";
import { newestEdition } from "../map/updates.js";
import { confirmDelete } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { button, field, form, onDemand } from "../ui/fields.js";
import { pager } from "../ui/pager.js";
import { perform } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { moveList } from "./steering.js";
/** @import { Context } from "../map/store.js" */
/** @import { Leaf } from "../ui/dom.js" */

const USUAL_KEEP = 3;

/** @type {(context: Context, signal: AbortSignal) => HTMLElement} Empty unless there is a newer edition. */
export function newerEdition(context, signal) {
  const { map } = context;
  const element = h("div", { class: "callout", hidden: true });
  newestEdition(map.id, signal).then(
    ({ id, created_at: made }) => {
      const link = h("a", { href: mapAddress(context, id) }, "Open the newest edition");
      fill(element, `This map was updated since, last on ${date(made)}. `, link);
      element.hidden = id === map.id;
    },
    // The rest of the page tells of a server that is away.
    () => {},
  );
  return element;
}

/** @type {(context: Context, signal: AbortSignal) => Leaf} */
export function account({ map }, signal) {
  if (!map.update || !map.moves) return null;
  const arrivals = () =>
    pager({
      path: `maps/${map.id}/moves`,
      query: { kind: "arrived" },
      size: 6,
      signal,
      render: (nodes) =>
        list(
          nodes.map((it) =>
            listRow({ node: it.id }, chip(colorOf(map, it.to), nodeName(it)), null, ""),
          ),
        ),
      whenEmpty: hint("Nobody arrived."),
    });
  const network = href(["networks", map.network]);
  return h(
    "div",
    { class: "callout stack" },
    h("strong", {}, `Update ${whole(map.edition)}, ${date(map.created_at)}`),
    map.update.summary.map((sentence) => h("p", {}, sentence)),
    map.moves.arrived > 0 && onDemand("Who arrived", () => [arrivals()]),
    map.moves.moved > 0 && onDemand("Who moved", () => [moveList(map, signal)]),
    map.update.fresh_fit?.is_better && !onlyReads()
      ? h("div", {}, h("a", { class: "button", href: network }, "Fit it afresh"))
      : !hasShare() && h("a", { href: network }, "How the update was read"),
  );
}

/** @type {(context: Context, signal: AbortSignal) => HTMLElement[]} */
function editions(context, signal) {
  const { map, reload } = context;
  const [outlet, count] = [
    h("div"),
    h("input", { type: "number", min: 1, value: USUAL_KEEP, required: true }),
  ];
  async function prune() {
    const keep = count.valueAsNumber;
    const question = `Delete all but the newest ${counted(keep, "edition")}?`;
    if (!(await confirmDelete(question, "Their zooms and corrections will go too."))) return;
    await call(`maps/${map.id}/updates`, { method: "DELETE", query: { keep } });
    await reload();
  }
  const submit = button({ type: "submit" }, "Delete the others");
  const pruning = form(
    () => perform(submit, outlet, prune),
    field("Editions to keep", count),
    outlet,
    submit,
  );
  return [
    pager({
      path: `maps/${map.id}/updates`,
      signal,
      render: (maps) =>
        h(
          "ul",
          { class: "tree" },
          maps.map(({ id, edition, created_at: made }) => {
            const props = {
              href: mapAddress(context, id),
              "aria-current": id === map.id ? "page" : null,
            };
            const name = edition > 0 ? `Update ${whole(edition)}` : "Before any update";
            return h("li", {}, h("a", props, name, h("small", {}, ` ${date(made)}`)));
          }),
        ),
      whenEmpty: null,
    }),
    h("a", { href: href(["maps", map.line, "latest"]) }, "A link that always opens the newest"),
    ...(onlyReads() ? [] : [pruning]),
  ];
}

/** @type {(context: Context, signal: AbortSignal) => Leaf} */
export function updateSection(context, signal) {
  const all = context.map.edition > 0 && onDemand("All editions", () => editions(context, signal));
  if (onlyReads()) return all;
  // The page takes what is chosen here as it takes a drop.
  const input = h("input", { type: "file", name: "update", multiple: true, class: "unseen" });
  return section(
    "New data",
    hint("Drop a file of new links or nodes on the map. The landmarks stay as they are."),
    h("div", {}, h("label", { class: "button" }, input, "Choose an update")),
    all,
  );
}
