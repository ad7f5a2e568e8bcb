// One tooltip for all the pictures. What it says is also in a panel or a table, for the keyboard.

import { clamp } from "../core/numbers.js";
import { assign, fill, h } from "./dom.js";

const OFFSET = 14;
const element = h("div", { class: "tooltip", hidden: true, "aria-hidden": true });
document.body.append(element);

export function hideTip() {
  element.hidden = true;
}
for (const name of ["hashchange", "pointerdown", "scroll"]) addEventListener(name, hideTip, true);

/**
 * @param {PointerEvent} event
 * @param {string[]} lines The first is the title.
 */
export function showTip({ clientX, clientY, pointerType, buttons }, [title, ...lines]) {
  if (pointerType === "touch" || buttons) return;
  fill(element, h("strong", {}, title), lines.join("\n")).hidden = false;
  const { offsetWidth, offsetHeight } = element;
  const below = clientY + OFFSET + offsetHeight < innerHeight;
  const left = clamp(clientX + OFFSET, 4, innerWidth - offsetWidth - 4);
  const top = below ? clientY + OFFSET : clientY - OFFSET - offsetHeight;
  assign(element, { style: { translate: `${left}px ${top}px` } });
}

/**
 * The listeners that give an element a tooltip.
 * @param {() => string[]} lines
 */
export const tip = (lines) => ({
  onpointermove: (/** @type {PointerEvent} */ event) => showTip(event, lines()),
  onpointerleave: hideTip,
});
