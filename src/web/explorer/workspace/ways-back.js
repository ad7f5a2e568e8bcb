// Where to go from a map that is gone. The server forgets a deleted map's parents, so the browser keeps
// the latest tree of zooms that it saw.

import { call } from "../core/api.js";
import { href } from "../core/route.js";
import { recall, remember } from "../core/storage.js";
import { ancestry } from "../map/lineage.js";
import { newestEdition } from "../map/updates.js";
import { h } from "../ui/dom.js";
/** @import { LineageEntry } from "../core/types.js" */

/** @param {LineageEntry[]} lineage */
export const rememberLineage = (lineage) => remember("lineage", lineage);

/** @type {(address: string, text: string) => HTMLElement} */
const way = (address, text) => h("a", { class: "button primary", href: address }, text);

/** @type {(id: string, signal: AbortSignal) => Promise<HTMLElement | null>} The nearest that is left. */
export async function wayBack(id, signal) {
  const newest = await newestEdition(id, signal).catch(() => null);
  if (newest) return way(href(["maps", newest.id]), "Open its newest edition");
  const path = ancestry(recall("lineage") ?? [], id).reverse();
  for (const { id: above } of path.slice(1)) {
    if (await call(`maps/${above}`, { signal }).catch(() => null))
      return way(href(["maps", above]), "Back to the map above it");
  }
  const network =
    path[0] && (await call(`networks/${path[0].network}`, { signal }).catch(() => null));
  return network ? way(href(["networks", network.id]), "Back to its network") : null;
}
