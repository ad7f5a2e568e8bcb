// Says which regions the middle of the screen is in, since their own names may be out of sight.

import { fill, h } from "../ui/dom.js";
/** @import { Box, Size } from "./geometry.js" */
/** @import { Patch, Terrain } from "./terrain.js" */

const HEIGHT = 44;

/** @param {(patch: Patch) => void} onChoose */
export function regionPath(onChoose) {
  const element = h("div", { class: "region-path", hidden: true });
  /** @type {Patch[]} */
  let patches = [];
  let written = "";
  let width = 0;
  return {
    element,
    patches: () => patches,
    /** @type {(terrain: Terrain | null, screen: Size) => Box[]} Answers with the room that it takes. */
    show(terrain, screen) {
      const middle = { x: screen.width / 2, y: screen.height / 2 };
      patches = terrain?.patchesAt(middle).filter(({ open }) => open > 0.5) ?? [];
      const names = patches.map(({ region }) => region.name);
      if (written !== names.join("\n")) {
        written = names.join("\n");
        // The panel offers the same way up to the keyboard.
        const steps = names.map((name, depth) =>
          h("button", { tabindex: -1, title: name, onclick: () => onChoose(patches[depth]) }, name),
        );
        fill(element, steps).hidden = names.length === 0;
        width = element.offsetLeft + element.offsetWidth;
      }
      return element.hidden ? [] : [{ x: width / 2, y: HEIGHT / 2, width, height: HEIGHT }];
    },
  };
}
