// How landmarks, nodes and proportions appear outside the map.

import { nodeName, splitName } from "../core/format.js";
import { tellingPart } from "../core/names.js";
import { clamp } from "../core/numbers.js";
import { h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { selectLink } from "./selection.js";
/** @import { Landmark, NodeRef, RoleMap } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */

export const NO_COLOR = "#8b93a0";

/** @type {(map: RoleMap, landmark: number | null) => string} */
export const colorOf = (map, landmark) =>
  landmark === null ? NO_COLOR : map.landmarks[landmark].color;

/** @type {(map: RoleMap, landmark: number | null) => string} */
export const nameOf = (map, landmark) =>
  landmark === null ? "No landmark" : map.landmarks[landmark].name;

/** @param {string} color */
export const swatch = (color) => h("i", { class: "swatch", style: { "--color": color } });

/** @type {(color: string, text: string, others?: string[]) => HTMLElement} If it is cut, it keeps what tells it from `others`. */
export function chip(color, text, others) {
  const [shared, telling] = tellingPart(text, others);
  const { caption, title } = splitName(shared || telling);
  const first = [caption && h("span", { class: "muted" }, `${caption}: `), title];
  const style = { "--least": `${Math.min(9, 0.7 * shared.length)}ch` };
  const words = shared
    ? h("span", { class: "parted" }, h("span", { style }, first), h("span", {}, telling))
    : h("span", {}, first);
  return h("span", { class: "chip", title: text }, swatch(color), words);
}

/** @type {(own: { color: string, name: string }, all: { name: string }[]) => HTMLElement} A landmark or a region among its siblings. */
export function chipAmong({ color, name }, all) {
  const names = all.map((other) => other.name);
  return chip(color, name, names);
}

/** @type {(landmark: Landmark, all: Landmark[]) => HTMLElement} */
export const landmarkLink = (landmark, all) =>
  selectLink({ landmark: landmark.index }, { class: "plain" }, chipAmong(landmark, all));

export const zoomMark = () =>
  h("span", { class: "zoom-mark", role: "img", "aria-label": "Worth zooming" }, icon("plus"));

/** @type {(fraction: number, color: string, reference?: number) => HTMLElement} A tick marks the reference. */
export function meter(fraction, color, reference) {
  /** @param {number} part */
  const length = (part) => `${100 * clamp(part || 0)}%`;
  return h(
    "span",
    { class: "meter", "aria-hidden": true },
    h("i", { style: { width: length(fraction), background: color } }),
    reference !== undefined && h("b", { style: { left: length(reference) } }),
  );
}

/**
 * A line of a list: a name, perhaps a meter, and a figure. With a choice, it selects that.
 * @type {(choice: import("./selection.js").Choice | null, name: Child, bar: Child, figure: Child) => HTMLElement}
 */
export function listRow(choice, name, bar, figure) {
  const cells = [h("span", { class: "what" }, name), bar, h("span", { class: "figure" }, figure)];
  return h("li", {}, choice ? selectLink(choice, {}, ...cells) : h("div", {}, ...cells));
}

/** @param {Child[]} rows */
export const list = (...rows) => h("ul", { class: "list" }, ...rows);

/** @type {(node: NodeRef, color: string, figure: Child) => HTMLElement} */
export const nodeRow = (node, color, figure) =>
  listRow({ node: node.id }, chip(color, nodeName(node)), null, figure);
