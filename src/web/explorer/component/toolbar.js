// The strip above the picture.

import { percent } from "../core/format.js";
import { fill, h } from "../ui/dom.js";
import { button, select } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { searchBox } from "../ui/search.js";
import { colorKey } from "./color-key.js";
import { filterMenu } from "./filters.js";
import { fetched } from "./subject.js";
/** @import { Terrain } from "../atlas/terrain.js" */
/** @import { Maps } from "./maps.js" */
/** @import { Loaded } from "./sources.js" */
/** @import { Host } from "./view.js" */

/**
 * @param {Host} host
 * @param {Maps} maps
 * @param {AbortSignal} signal
 * @param {{ lasso: HTMLElement, onFound: (id: string) => void, onSettled: (error?: unknown) => void }} parts
 */
export function toolbar(host, maps, signal, { lasso, onFound, onSettled }) {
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
    h("span", {}, "Zoom out"),
  );
  /** @type {ReturnType<typeof fetched<string[]>>} */
  const columns = fetched(signal, onSettled);
  const [filters, key] = [filterMenu(host, shown, signal), colorKey(host)];
  const color = select([], undefined, {
    "aria-label": "Colour by",
    onchange: () => host.change({ colorBy: color.value || null }),
  });
  const coloring = h("label", { class: "coloring" }, h("span", {}, "Colour by"), color);
  const layers = button(
    { onclick: () => host.change({ layers: !host.settings().layers }) },
    icon("layers"),
    h("span", {}, "Layers"),
  );
  const element = h(
    "div",
    { class: "toolbar", part: "toolbar", inert: true },
    h("div", { class: "tools" }, wayOut, search.element, coloring, filters.element, lasso, layers),
    key.element,
    filters.chips,
  );
  /** @type {string[] | null} */
  let offered = null;

  /** @param {AbortSignal} current */
  async function columnNames(current) {
    const { map, call } = shown();
    const network = await call(`networks/${map.network}`, { signal: current });
    return network.columns.filter(({ kind }) => kind !== "vector").map(({ name }) => name);
  }

  return {
    element,
    /** @type {(terrain: Terrain | null, isTimeless: boolean) => void} A period has no nodes to draw. */
    update(terrain, isTimeless) {
      const [{ map }, settings] = [shown(), host.settings()];
      const names = columns([map.network], columnNames);
      if (names && names !== offered) {
        const options = names.map((name) => h("option", { value: name }, name));
        fill(color, h("option", { value: "" }, "Landmark"), options);
        filters.offer((offered = names));
      }
      element.inert = false;
      wayOut.hidden = !maps.canZoomOut;
      coloring.hidden = filters.element.hidden = !offered?.length;
      coloring.inert = filters.element.inert = lasso.inert = filters.chips.inert = !isTimeless;
      color.value = settings.colorBy ?? "";
      layers.hidden = !map.layers;
      layers.ariaPressed = String(settings.layers);
      layers.title = `${percent(map.layers?.downward)} of the links between landmarks lead down the layers`;
      filters.update();
      key.update(terrain);
    },
  };
}
