// What lies inside the landmarks, on the screen: painted, named, and open to the pointer.

import { counted, nodeName, percent, times, whole } from "../core/format.js";
import { sum } from "../core/numbers.js";
import { h, svg } from "../ui/dom.js";
import { hideTip, showTip } from "../ui/tooltip.js";
import { captionLayer, placeCaptions } from "./captions.js";
import { Painter } from "./painter.js";
/** @import { Camera } from "../ui/camera.js" */
/** @import { Box } from "./geometry.js" */
/** @import { Emphasis } from "./painter.js" */
/** @import { Dot, Patch, Street, Terrain } from "./terrain.js" */

/**
 * @typedef {Emphasis & { terrain: Terrain, directed: boolean, taken: Box[], pinned?: string }} Sight
 *   `taken` holds other text, which names keep clear of.
 */
/** @typedef {{ dot?: Dot, street?: Street, patch?: Patch }} Target */

/** @type {(terrain: Terrain, patch: Patch) => string[]} Its commonest values, and how many members stand out. */
export function tallyLines({ colors, values, marking }, { tally }) {
  if (!tally) return [];
  const [names, kept] = [[...values, "Other values", "Blank"], sum(tally.groups)];
  const held = tally.groups.map((count, group) => ({ count, name: names[group] }));
  const commonest = held
    .filter(({ count }) => colors && count > 0)
    .sort((a, b) => b.count - a.count);
  return [
    ...(marking.filter ? [`${whole(kept)} kept by the filter`] : []),
    ...(marking.selection ? [`${whole(tally.selected)} selected`] : []),
    ...commonest.slice(0, 4).map(({ count, name }) => `${name}: ${percent(count / kept)}`),
  ];
}

/** @type {(target: Target, sight: Sight) => string[] | undefined} */
function describe({ dot, street, patch }, { terrain, directed }) {
  if (dot) {
    const value = terrain.values[terrain.colors?.indexOf(dot.color) ?? -1];
    const about = value === undefined ? [] : [`${terrain.marking.color}: ${value}`];
    return [nodeName(dot.node), ...about, dot.leaf.region.name, counted(dot.node.degree, "link")];
  }
  if (street) {
    const [from, to] = [street.from.region.name, street.to.region.name];
    const name =
      street.from === street.to ? `Within ${from}` : `${from} ${directed ? "→" : "↔"} ${to}`;
    return [name, `${counted(street.road.links, "link")} · lift ${times(street.road.lift)}`];
  }
  return (
    patch && [
      patch.region.name,
      counted(patch.region.size, "member"),
      ...tallyLines(terrain, patch),
    ]
  );
}

/**
 * @param {HTMLElement} surface
 * @param {Camera} camera
 * @param {object} host
 * @param {(target: Target, event: MouseEvent) => void} host.onClick
 * @param {(patch: Patch) => void} host.onDoubleClick
 */
export function interior(surface, camera, { onClick, onDoubleClick }) {
  const canvas = h("canvas", { class: "terrain" });
  // The canvas's colours are those of its style, whose change starts a transition.
  canvas.addEventListener("transitionend", paint);
  const painter = new Painter(canvas);
  const captions = captionLayer();
  /** @type {Sight | null} */
  let sight = null;
  /** @type {Target} */
  let hovered = {};

  function paint() {
    painter.clear(camera);
    const node = hovered.dot?.node.id;
    if (sight)
      painter.paint(sight.terrain, sight.directed, { ...sight, hovered: hovered.patch, node });
  }

  /** @type {(event: MouseEvent) => Target} */
  function targetOf(event) {
    const point = camera.locate(event);
    const isTouch = event instanceof PointerEvent && event.pointerType === "touch";
    const dot = sight?.terrain.dotAt(point, isTouch ? 14 : 4);
    if (dot) return { dot };
    const patch = sight?.terrain.patchesAt(point).at(-1);
    const street = !patch || patch.open > 0.5 ? painter.streetAt(point) : undefined;
    return { street, patch: patch?.parent ? patch : undefined };
  }

  /** @param {Target} target */
  function hover(target) {
    const changed = target.dot !== hovered.dot || target.patch !== hovered.patch;
    hovered = target;
    surface.classList.toggle("pointing", Boolean(target.dot ?? target.patch));
    if (changed) paint();
  }

  /** @type {<Name extends "pointermove" | "click" | "dblclick">(name: Name, answer: (event: HTMLElementEventMap[Name]) => unknown) => void} */
  const intercept = (name, answer) =>
    // What lies inside a landmark comes before the landmark itself.
    surface.addEventListener(name, (event) => answer(event) && event.stopPropagation(), true);
  intercept("pointermove", (event) => {
    if (event.buttons) return false;
    hover(targetOf(event));
    const lines = sight && describe(hovered, sight);
    if (lines) showTip(event, lines);
    else hideTip();
    return lines;
  });
  intercept("click", (event) => {
    const target = targetOf(event);
    if (target.dot ?? target.patch) onClick(target, event);
    return target.dot ?? target.patch;
  });
  intercept("dblclick", (event) => {
    const { dot, patch } = targetOf(event);
    if (patch) onDoubleClick(patch);
    return dot ?? patch;
  });
  surface.addEventListener("pointerleave", () => {
    hideTip();
    hover({});
  });

  return {
    canvas,
    names: svg("svg", { class: "names", "aria-hidden": true }, captions.element),
    /** @param {Sight | null} next Its terrain has been looked at from where the camera is now. */
    show(next) {
      [sight, hovered] = [next, {}];
      paint();
      captions.show(next ? placeCaptions(next.terrain, camera, next) : []);
    },
  };
}
