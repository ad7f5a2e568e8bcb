// The strip above the picture.

import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { searchBox } from "../ui/search.js";
/** @import { Maps } from "./maps.js" */
/** @import { Loaded } from "./sources.js" */
/** @import { Host } from "./view.js" */

/**
 * @param {Host} host
 * @param {Maps} maps
 * @param {AbortSignal} signal
 * @param {(id: string) => void} onFound
 */
export function toolbar(host, maps, signal, onFound) {
  const shown = () => /** @type {Loaded} */ (maps.shown);
  const search = searchBox(signal, {
    find: (query, current) =>
      shown().call(`maps/${shown().map.id}/nodes`, { query, signal: current }),
    aside({ landmark }) {
      const { name, color } = shown().map.landmarks[landmark ?? -1] ?? {};
      const swatch = color && h("i", { class: "swatch", style: { "--color": color } });
      return h("small", {}, swatch, name ?? "No landmark");
    },
    onChoose: ({ id }) => onFound(id),
    failure: (error) => Object(error).message,
  });
  search.element.part.add("search");
  const wayOut = button(
    { part: "zoom-out", onclick: () => maps.zoomOut() },
    icon("back"),
    "Zoom out",
  );
  const element = h(
    "div",
    { class: "toolbar", part: "toolbar", inert: true },
    wayOut,
    search.element,
  );
  return {
    element,
    update() {
      element.inert = false;
      wayOut.hidden = !maps.canZoomOut;
    },
  };
}
