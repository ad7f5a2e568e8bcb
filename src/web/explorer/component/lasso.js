// Draws a loop round nodes, by dragging with Shift or after its button is pressed.

import { coordinates, distance, distanceToSegment, isInside } from "../atlas/geometry.js";
import { unproject } from "../atlas/plane.js";
import { cheapest, range } from "../core/numbers.js";
import { assign, h, svg } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
/** @import { Selection } from "../../types/netland-map.js" */
/** @import { Circle, Point } from "../atlas/geometry.js" */
/** @import { Site } from "../atlas/plane.js" */

/** A selection stays short enough for an address, and follows the hand within a pixel or two. */
const MOST_CORNERS = 48;
/** In pixels. A press that strays less is a click. */
const LEAST_STEP = 4;

/** @param {Point[]} points Drops the corner that matters least, again and again. */
function simplified(points) {
  const kept = [...points];
  /** @param {number} at */
  const detour = (at) =>
    distanceToSegment(
      /** @type {Point} */ (kept.at(at - 1)),
      kept[(at + 1) % kept.length],
      kept[at],
    );
  while (kept.length > 3) {
    const least = cheapest(range(kept.length), detour);
    if (kept.length <= MOST_CORNERS && detour(least) > 0.5) break;
    kept.splice(least, 1);
  }
  return kept;
}

/**
 * Each landmark has its own way from the screen to the atlas's plane, and so its own polygon.
 * @type {(loop: Point[], landmarks: Site[], circles: Circle[], hasAtlas: boolean) => Selection}
 */
export function enclosed(loop, landmarks, circles, hasAtlas) {
  /** @type {Required<Pick<Selection, "regions" | "lassos">>} */
  const { regions, lassos } = { regions: [], lassos: [] };
  for (const [index, circle] of circles.entries()) {
    const isCut = loop.some(
      (corner, at) => distanceToSegment(corner, loop[(at + 1) % loop.length], circle) < circle.r,
    );
    const digits = Math.ceil(Math.log10((4 * circle.r) / landmarks[index].radius));
    /** @param {Point} corner */
    const inPlane = (corner) =>
      unproject(corner, landmarks[index], circle).map((along) => Number(along.toFixed(digits)));
    if (isCut && hasAtlas) lassos.push({ region: String(index), polygon: loop.map(inPlane) });
    else if (isInside(circle, loop)) regions.push(String(index));
  }
  return { regions, lassos };
}

/**
 * @param {HTMLElement} surface
 * @param {import("../ui/camera.js").Camera} camera
 * @param {AbortSignal} signal
 * @param {(loop: Point[], adds: boolean) => void} onLoop
 */
export function lasso(surface, camera, signal, onLoop) {
  const line = svg("path");
  const title = "Draw round nodes to select them. Hold Shift to add, by dragging or clicking.";
  const props = {
    "aria-pressed": false,
    title,
    onclick: () => arm(control.ariaPressed !== "true"),
  };
  const control = button(props, icon("lasso"), h("span", {}, "Lasso"));
  /** @type {{ pointer: number, points: Point[], adds: boolean } | null} */
  let drawn = null;
  let hasLooped = false;

  /** @param {boolean} isArmed */
  function arm(isArmed) {
    control.ariaPressed = String(isArmed);
    surface.classList.toggle("lassoing", isArmed);
  }

  function drop() {
    drawn = null;
    assign(line, { d: null });
  }

  /** @param {PointerEvent} event */
  function begin(event) {
    hasLooped = false;
    if (event.button !== 0 || !(event.shiftKey || control.ariaPressed === "true")) return;
    // This keeps the camera still, and keeps a notebook from selecting its cells.
    event.preventDefault();
    surface.focus(/** @type {FocusOptions} */ ({ preventScroll: true, focusVisible: false }));
    drawn = { pointer: event.pointerId, points: [camera.locate(event)], adds: event.shiftKey };
  }

  /** @param {PointerEvent} event */
  function extend(event) {
    if (event.pointerId !== drawn?.pointer) return;
    const [{ points }, point] = [drawn, camera.locate(event)];
    if (distance(point, points[points.length - 1]) < LEAST_STEP) return;
    points.push(point);
    assign(line, { d: `M${coordinates(...points)}Z` });
  }

  /** @param {PointerEvent} event */
  function end(event) {
    if (event.pointerId !== drawn?.pointer) return;
    const { points, adds } = drawn;
    drop();
    hasLooped = points.length >= 3;
    if (!hasLooped) return;
    arm(false);
    onLoop(simplified(points), adds);
  }

  /** @param {KeyboardEvent} event */
  function escape(event) {
    if (event.key !== "Escape" || !(drawn || control.ariaPressed === "true")) return;
    event.stopPropagation();
    drop();
    arm(false);
  }

  const first = { capture: true, signal };
  surface.addEventListener("pointerdown", begin, first);
  surface.addEventListener(
    "click",
    (event) => hasLooped && event.stopImmediatePropagation(),
    first,
  );
  addEventListener("pointermove", extend, first);
  addEventListener("pointerup", end, first);
  addEventListener("pointercancel", drop, first);
  addEventListener("keydown", escape, first);
  return { control, line: svg("svg", { class: "lasso", "aria-hidden": true }, line) };
}
