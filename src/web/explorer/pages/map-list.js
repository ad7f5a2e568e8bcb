// A network's fitted maps, as links.

import { EVERY_ITEM, call } from "../core/api.js";
import { counted, date } from "../core/format.js";
import { href } from "../core/route.js";
import { h } from "../ui/dom.js";
/** @import { MapEntry } from "../core/types.js" */

/**
 * Zooms and corrections are left out: they are reached from the map that they came from.
 * @param {string} network
 * @param {AbortSignal} signal
 * @returns {Promise<MapEntry[]>}
 */
export async function fittedMaps(network, signal) {
  const { items } = await call("maps", { query: { network, limit: EVERY_ITEM }, signal });
  return items.filter((/** @type {MapEntry} */ map) => !map.parent && !map.step);
}

/** @param {MapEntry} map */
export const mapLink = (map) =>
  h(
    "a",
    { class: "map-link", href: href(["maps", map.id]) },
    h("strong", {}, counted(map.landmark_count, "landmark")),
    h("small", {}, date(map.created_at)),
  );
