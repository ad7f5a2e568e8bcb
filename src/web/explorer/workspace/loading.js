// Turns an address into the state of a map's page, fetching only what is not yet at hand.

import { EVERY_ITEM, call } from "../core/api.js";
import { heedRightTo } from "../core/caller.js";
import { indexBelow } from "../core/route.js";
import { readSelection } from "../map/selection.js";
import { VIEWS } from "../views/index.js";
/** @import { Route } from "../core/route.js" */
/** @import { State } from "../map/store.js" */

/** @type {(id: string, signal: AbortSignal) => Promise<Pick<State, "map" | "network" | "lineage">>} */
async function fetchMap(id, signal) {
  const map = await call(`maps/${id}`, { signal });
  const [network, lineage] = await Promise.all([
    call(`networks/${map.network}`, { signal }),
    call(`maps/${id}/lineage`, { query: { limit: EVERY_ITEM }, signal }),
  ]);
  await heedRightTo(network, signal);
  return { map, network, lineage: lineage.items };
}

/** @type {(map: string, id: string | undefined, signal: AbortSignal) => Promise<State["node"]>} */
async function fetchNode(map, id, signal) {
  if (id === undefined) return null;
  return (await call(`maps/${map}/nodes`, { query: { id }, signal })).items[0] ?? null;
}

/** @type {(map: State["map"], text: string | undefined, signal: AbortSignal) => Promise<State["period"]>} */
async function fetchPeriod(map, text, signal) {
  const offset = indexBelow(text, map.history?.periods ?? 0);
  if (offset === null) return null;
  return (await call(`maps/${map.id}/periods`, { query: { offset, limit: 1 }, signal })).items[0];
}

/** @type {(route: Route, earlier: State | undefined, signal: AbortSignal) => Promise<Omit<State, "zooming">>} */
export async function loadState({ id, view, query }, earlier, signal) {
  const kept = earlier?.map.id === id ? earlier : undefined;
  const { map, network, lineage } = kept ?? (await fetchMap(id, signal));
  const sameNode = kept && kept.query.node === query.node;
  const samePeriod = kept && kept.query.period === query.period;
  const hasView = Object.hasOwn(VIEWS, view) && (VIEWS[view].offered?.({ map }) ?? true);
  return {
    ...{ map, network, lineage, query },
    view: hasView ? view : "",
    selection: readSelection(map, query),
    node: sameNode ? kept.node : await fetchNode(id, query.node, signal),
    period: samePeriod ? kept.period : await fetchPeriod(map, query.period, signal),
  };
}
