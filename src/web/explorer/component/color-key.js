// The key to a column's colours. Pressing a value filters by it.

import { compact } from "../core/format.js";
import { sum } from "../core/numbers.js";
import { h, refill } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { keptIn, withValueToggled } from "./filters.js";
/** @import { Terrain } from "../atlas/terrain.js" */

/** @param {import("./view.js").Host} host */
export function colorKey(host) {
  const props = { class: "color-key", role: "group", "aria-label": "Colours", tabindex: -1 };
  const element = h("div", { ...props, part: "color-key" });
  // A narrow key scrolls, and a browser leaves a focused value half hidden.
  element.addEventListener("focusin", ({ target }) =>
    /** @type {Element} */ (target).scrollIntoView({ block: "nearest", inline: "nearest" }),
  );
  let written = "";

  /** @type {(terrain: Terrain, column: string) => (HTMLElement | false)[]} */
  function entries({ colors, values, roots }, column) {
    const kept = keptIn(host.settings().filter, column);
    return (colors ?? []).map((color, group) => {
      const count = sum(roots.map(({ tally }) => tally?.groups[group] ?? 0));
      const [value = null, isOther] = [values[group], group === values.length];
      if (value === null && count === 0) return false;
      const content = [
        h("i", { class: "swatch", style: { "--color": color } }),
        h("span", {}, value ?? (isOther ? "Other values" : "Blank")),
        count > 0 && h("small", {}, compact(count)),
      ];
      if (isOther) return h("span", {}, content);
      const onclick = () =>
        host.change({ filter: withValueToggled(host.settings().filter, column, value) });
      const state = { "aria-pressed": kept.includes(value), "data-focus": group, title: value };
      return button({ class: count === 0 && "unused", onclick, ...state }, content);
    });
  }

  return {
    element,
    /** @param {Terrain | null} terrain */
    update(terrain) {
      const column = terrain?.marking.color;
      const tallies = terrain?.roots.map(({ tally }) => tally?.groups);
      const now = JSON.stringify([column, terrain?.values, tallies, host.settings().filter]);
      if (now !== written) refill(element, terrain && column ? entries(terrain, column) : null);
      written = now;
    },
  };
}
