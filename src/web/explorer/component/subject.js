// What the map shows beyond its landmarks: the roads of one link type, and the marked node's place and suggestions.

import { standingIn } from "../map/one-period.js";
import { SUGGESTIONS } from "../map/ranking.js";
import { succession } from "../ui/dom.js";
/** @import { Schema } from "../../types/operations.js" */
/** @import { Located, PlacedNode, RoleMap } from "../core/types.js" */
/** @import { Loaded } from "./sources.js" */

const MOST_SPOKES = 1000;

/**
 * A value that is fetched again whenever what it depends on changes, and is null meanwhile.
 * @template T
 * @param {AbortSignal} signal
 * @param {(error?: unknown) => void} onSettled
 */
export function fetched(signal, onSettled) {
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
  /** @type {ReturnType<typeof fetched<Located | undefined>>} */
  const located = fetched(signal, onSettled);
  /** @type {ReturnType<typeof fetched<{ node: PlacedNode, neighbors: PlacedNode[] }>>} */
  const placed = fetched(signal, onSettled);
  /** @type {ReturnType<typeof fetched<{ link: Schema<"PredictedLink">, place?: PlacedNode }[]>>} */
  const suggested = fetched(signal, onSettled);
  /** @type {ReturnType<typeof fetched<(number | null)[]>>} */
  const followed = fetched(signal, onSettled);
  return {
    /** @type {(from: Loaded, node: Located | null, period: { index: number } | null) => Located | null} Where it stands then. */
    standing({ map, call }, node, period) {
      if (!node || !period) return node;
      const path = followed([map.id, node.id], async (current) => {
        const options = { query: { id: node.id }, signal: current };
        return (await call(`maps/${map.id}/history`, options)).items[0].landmarks;
      });
      return path && standingIn(node, path[period.index]);
    },

    /** @type {(from: Loaded, type: string | null) => RoleMap} */
    map: ({ map, call }, type) =>
      typed([map, type ?? undefined], (current) =>
        call(`maps/${map.id}`, { query: { type }, signal: current }),
      ) ?? map,

    /** @param {Loaded} from @param {string | null} marker @param {boolean} hasAtlas */
    marked({ map, call }, marker, hasAtlas) {
      /** @type {(query: { id?: string, linked_to?: string, limit?: number }, signal: AbortSignal) => Promise<PlacedNode[]>} */
      const places = async (query, current) =>
        (await call(`maps/${map.id}/atlas/nodes`, { query, signal: current })).items;
      const node = located([map.id, marker ?? undefined], async (current) => {
        const options = { query: { id: marker }, signal: current };
        return (await call(`maps/${map.id}/nodes`, options)).items[0];
      });
      const id = node?.id;
      const place = placed([map.id, hasAtlas ? id : undefined], async (current) => {
        const [[own], neighbors] = await Promise.all([
          places({ id }, current),
          places({ linked_to: id, limit: MOST_SPOKES }, current),
        ]);
        return { node: own, neighbors };
      });
      const links = suggested(
        [map.id, hasAtlas, map.has_links ? id : undefined],
        async (current) => {
          const query = { id, limit: SUGGESTIONS };
          const { items } = await call(`maps/${map.id}/links/missing`, { query, signal: current });
          const ends = await Promise.all(
            hasAtlas ? items.map(({ target }) => places({ id: target }, current)) : [],
          );
          return items.map((link, rank) => ({ link, place: ends[rank]?.[0] }));
        },
      );
      return { node: node ?? null, place, suggested: links ?? [] };
    },
  };
}
