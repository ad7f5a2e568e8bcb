// The header's search, which marks the node that is chosen.

import { call } from "../core/api.js";
import { chip, colorOf, nameOf } from "../map/parts.js";
import { select } from "../map/selection.js";
import { moveSeveral } from "../panels/move.js";
import { h } from "../ui/dom.js";
import { searchBox } from "../ui/search.js";
import { failure } from "../ui/states.js";

/**
 * @param {() => import("../map/store.js").Context} context
 * @param {AbortSignal} signal
 */
export function nodeSearch(context, signal) {
  const search = searchBox(signal, {
    find: (query, current) => call(`maps/${context().map.id}/nodes`, { query, signal: current }),
    aside: ({ landmark }) =>
      chip(colorOf(context().map, landmark), nameOf(context().map, landmark)),
    onChoose: ({ id }) => select({ node: id }),
    failure,
    forSeveral: ["Move several of these…", (text) => moveSeveral(context(), text)],
  });
  search.input.after(h("kbd", {}, "/"));
  return search;
}
