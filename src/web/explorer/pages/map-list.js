// A network's fitted maps, as links.

import { EVERY_ITEM, call } from "../core/api.js";
import { counted, date } from "../core/format.js";
import { href } from "../core/route.js";
import { h } from "../ui/dom.js";
/** @import { MapEntry } from "../core/types.js" */

/**
 * Zooms and corrections are left out: they are reached from the map that they came from, and
 * earlier editions from the newest.
 * @param {string} network
 * @param {AbortSignal} signal
 * @returns {Promise<MapEntry[]>}
 */
export async function fittedMaps(network, signal) {
  const { items } = await call("maps", { query: { network, limit: EVERY_ITEM }, signal });
  const newest = new Map(
    items.toSorted((a, b) => a.edition - b.edition).map((it) => [it.line, it]),
  );
  return items.filter((map) => !map.parent && !map.step && newest.get(map.line) === map);
}

/** @type {(value: unknown) => string} */
const spelled = (value) =>
  (Array.isArray(value) ? value.join(", ") : String(value ?? "")) || "none";

/**
 * Each has its number among the network's maps, and the settings in which it differs from the first.
 * @param {MapEntry[]} maps Newest first.
 */
export const mapLinks = (maps) =>
  maps.map((map, index) => {
    const first = maps[maps.length - 1].params;
    const settings = Object.entries(map.params)
      .filter(
        ([name, it]) => name !== "landmarks" && spelled(it) !== spelled(Reflect.get(first, name)),
      )
      .map(([name, value]) => `${name.replaceAll("_", " ")}: ${spelled(value)}`);
    return h(
      "a",
      { class: "map-link", href: href(["maps", map.id]) },
      h("strong", {}, `Map ${maps.length - index} · ${counted(map.landmark_count, "landmark")}`),
      h(
        "small",
        {},
        [
          ...settings,
          ...(map.edition > 0 ? [counted(map.edition, "update")] : []),
          date(map.created_at),
        ].join(" · "),
      ),
    );
  });
