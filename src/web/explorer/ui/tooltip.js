// One tooltip for all the pictures. What it says is also in a panel or a table, for the keyboard.

import { clamp } from "../core/numbers.js";
import { assign, fill, h } from "./dom.js";

const OFFSET = 14;
// It moves between the page and the maps' shadow roots, so it carries its own style.
const style = {
  inset: "0 auto auto 0",
  "max-width": "300px",
  margin: "0",
  padding: "7px 10px",
  border: "0",
  "border-radius": "var(--radius)",
  background: "var(--ink)",
  color: "var(--paper)",
  "font-size": "12.5px",
  "white-space": "pre-line",
  "pointer-events": "none",
};
// As a popover it is not clipped or moved by whatever holds the picture.
const element = h("div", { class: "tooltip", popover: "manual", "aria-hidden": true, style });

export function hideTip() {
  if (element.isConnected) element.togglePopover(false);
}
for (const name of ["hashchange", "pointerdown", "scroll"]) addEventListener(name, hideTip, true);

/**
 * @param {PointerEvent} event
 * @param {string[]} lines The first is the title.
 */
export function showTip(event, [title, ...lines]) {
  const { clientX, clientY, pointerType, buttons, currentTarget } = event;
  if (pointerType === "touch" || buttons) return;
  const root = /** @type {Node} */ (currentTarget).getRootNode();
  const home = root instanceof ShadowRoot ? root : document.body;
  if (element.parentNode !== home) home.append(element);
  fill(
    element,
    h("strong", { style: { display: "block" } }, title),
    lines.join("\n"),
  ).togglePopover(true);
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
