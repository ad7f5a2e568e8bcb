// What is selected, as the address holds it. A pinned node stays pinned while other things are selected.

import { roadKey } from "./ranking.js";
import { amend, hrefWith, indexBelow } from "../core/route.js";
import { h } from "../ui/dom.js";
/** @import { Road, RoleMap } from "../core/types.js" */

/** @typedef {{ landmark?: number, region?: string, road?: string, select?: string, node?: string | null, at?: string | null }} Choice */

/**
 * @param {RoleMap} map
 * @param {Record<string, string | undefined>} query
 * @returns {{ landmark: number | null, road: Road | null }}
 */
export const readSelection = (map, query) => ({
  landmark: indexBelow(query.landmark, map.landmarks.length),
  road: map.roads.find((road) => roadKey(road) === query.road) ?? null,
});

/** @type {(text: string | undefined) => any} A selection or a filter, which an address holds as JSON. */
export function readObject(text) {
  try {
    const value = JSON.parse(text ?? "");
    return value?.constructor === Object ? value : {};
  } catch {
    return {};
  }
}

/** @type {(id: string, steps: number) => Choice} */
export const neighborhoodChoice = (id, steps) => ({
  node: id,
  select: JSON.stringify({ nodes: [id], steps }),
});

/** @param {Choice} choice The map goes to what is chosen, unless `at` holds it where it is. */
function changes(choice) {
  const isChosen = Object.values(choice).some((value) => value !== null);
  return {
    ...(isChosen && { at: null }),
    landmark: null,
    region: null,
    road: null,
    select: null,
    ...choice,
  };
}

/** @param {Choice} choice */
export const select = (choice) => amend(changes(choice));

/**
 * A link that selects in place, and can still be opened in a new tab.
 * @type {(choice: Choice, props: import("../ui/dom.js").Props, ...children: import("../ui/dom.js").Child[]) => HTMLElement}
 */
export function selectLink(choice, props, ...children) {
  /** @param {MouseEvent} event */
  function onclick(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    select(choice);
  }
  return h("a", { href: hrefWith(changes(choice)), onclick, ...props }, ...children);
}
