// What the map shows beyond the workspace's state: the roads of one link type, and the pinned node's place and suggestions.

import { call } from "../core/api.js";
import { SUGGESTIONS } from "../map/links.js";
import { succession } from "../ui/dom.js";
/** @import { Schema } from "../../types/operations.js" */
/** @import { PlacedNode, RoleMap } from "../core/types.js" */
/** @import { Context } from "../map/store.js" */

const MOST_SPOKES = 1000;

/**
 * A value that is fetched again whenever what it depends on changes, and is null meanwhile.
 * @template T
 * @param {AbortSignal} signal
 * @param {(error?: unknown) => void} onSettled
 */
function fetched(signal, onSettled) {
  const nextSignal = succession(signal);
  /** @type {unknown[]} */
  let known = [];
  /** @type {T | null} */
  let value = null;
  /** @type {(reasons: unknown[], fetch: (signal: AbortSignal) => Promise<T>) => T | null} */
  return (reasons, fetch) => {
    if (reasons.every((reason, index) => reason === known[index])) return value;
    [known, value] = [reasons, null];
    const current = nextSignal();
    if (reasons.includes(undefined)) return null;
    fetch(current).then(
      (answer) => {
        value = answer;
        onSettled();
      },
      (error) => current.aborted || onSettled(error),
    );
    return null;
  };
}

/**
 * @param {AbortSignal} signal
 * @param {(error?: unknown) => void} onSettled
 */
export function subject(signal, onSettled) {
  /** @type {ReturnType<typeof fetched<RoleMap>>} */
  const typed = fetched(signal, onSettled);
  /** @type {ReturnType<typeof fetched<{ node: PlacedNode, neighbors: PlacedNode[] }>>} */
  const pinned = fetched(signal, onSettled);
  /** @type {ReturnType<typeof fetched<{ link: Schema<"PredictedLink">, place?: PlacedNode }[]>>} */
  const suggested = fetched(signal, onSettled);
  return {
    /** @param {Context} context @param {boolean} hasAtlas */
    suggested: ({ map, node }, hasAtlas) =>
      suggested([map.id, hasAtlas, map.has_links ? node?.id : undefined], async (current) => {
        const query = { id: node?.id, limit: SUGGESTIONS };
        const { items } = await call(`maps/${map.id}/links/missing`, { query, signal: current });
        const placeOf = (/** @type {string} */ id) =>
          call(`maps/${map.id}/atlas/nodes`, { query: { id }, signal: current });
        const places = await Promise.all(
          hasAtlas ? items.map(({ target }) => placeOf(target)) : [],
        );
        return items.map((link, rank) => ({ link, place: places[rank]?.items[0] }));
      }),

    /** @param {Context} context */
    map({ map, query }) {
      const type = map.link_types.find((name) => name === query.type);
      const fetch = (/** @type {AbortSignal} */ current) =>
        call(`maps/${map.id}`, { query: { type }, signal: current });
      return typed([map, type], fetch) ?? map;
    },

    /** @param {Context} context @param {boolean} hasAtlas */
    pinned: ({ map, node }, hasAtlas) =>
      pinned([map.id, hasAtlas ? node?.id : undefined], async (current) => {
        const [own, linked] = await Promise.all(
          [{ id: node?.id }, { linked_to: node?.id, limit: MOST_SPOKES }].map((query) =>
            call(`maps/${map.id}/atlas/nodes`, { query, signal: current }),
          ),
        );
        return { node: own.items[0], neighbors: linked.items };
      }),
  };
}
