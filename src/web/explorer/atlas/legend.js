// The key to the map, and the control that hides minor roads. Its size does not depend on the map,
// or a zoom would resize the picture and move every landmark.

import { compact, percent, times, whole } from "../core/format.js";
import { sum } from "../core/numbers.js";
import { fill, h, svg } from "../ui/dom.js";
import { zoomMark } from "../map/parts.js";
import { volumeOf } from "../map/ranking.js";
import { LIFT_RANGE } from "./roads.js";
/** @import { Child } from "../ui/dom.js" */

/** @type {(title: Child, meaning: string, ...children: Child[]) => HTMLElement} */
const entry = (title, meaning, ...children) =>
  h("div", { class: "key", title: meaning }, h("b", {}, title), h("div", {}, ...children));

/** @param {number} links Rounded down to one digit. */
function roundDown(links) {
  const magnitude = 10 ** Math.floor(Math.log10(links));
  return Math.floor(links / magnitude) * magnitude;
}

/**
 * @param {HTMLElement} cameraControls
 * @param {(count: number, settled: boolean) => void} onRoads
 */
export function legend(cameraControls, onRoads) {
  const widthTitle = h("span");
  const widths = h("div", { class: "widths" });
  const shown = h("span", { class: "muted numeric" });
  const slider = h("input", {
    type: "range",
    min: 0,
    "aria-label": "Number of roads shown",
    oninput: () => onRoads(slider.valueAsNumber, false),
    onchange: () => onRoads(slider.valueAsNumber, true),
  });
  const sizes = svg(
    "svg",
    { width: 30, height: 18, "aria-hidden": true },
    svg("circle", { cx: 4, cy: 9, r: 4 }),
    svg("circle", { cx: 20, cy: 9, r: 9 }),
  );
  const [least, most] = LIFT_RANGE.map(times);
  const trail = entry(
    "Via mixed nodes",
    "Their members link, but nodes that play both roles explain it",
    h("i", { class: "trail" }),
  );
  const suggestion = entry("Worth zooming", "Dividing these would explain the most", zoomMark());

  return {
    element: h(
      "div",
      { class: "legend" },
      h(
        "div",
        { class: "keys-to-map" },
        entry("Members", "A landmark’s area follows its number of members", sizes),
        entry(
          widthTitle,
          "The wider a road, the more links it explains. A loop is a landmark’s links to itself.",
          widths,
        ),
        entry(
          "Lift over chance",
          "Links on the road, over those that degrees alone predict",
          least,
          h("i", { class: "ramp" }),
          most,
        ),
        trail,
        suggestion,
      ),
      h(
        "div",
        { class: "map-controls" },
        h("div", { class: "key road-control" }, h("b", {}, "Roads ", shown), slider),
        cameraControls,
      ),
    ),

    /** @type {(scene: import("./scene.js").Scene, ranking: { roads: unknown[], links: number }) => void} */
    show({ courses, map, widthOf }, { roads, links }) {
      const busiest = Math.max(1, ...map.roads.map(volumeOf));
      const samples = new Set([Math.max(1, busiest / 10), busiest].map(roundDown));
      fill(
        widths,
        [...samples].map((count) => [
          h("i", { class: "width", style: { height: `${widthOf(count)}px` } }),
          compact(count),
        ]),
      );
      widthTitle.textContent = map.roads[0].weight === null ? "Links" : "Weight";
      slider.max = String(roads.length);
      slider.value = String(courses.length);
      const covered =
        links > 0
          ? ` · ${percent(sum(courses.map(({ road }) => road.member_links)) / links)} of links`
          : "";
      slider.ariaValueText =
        shown.textContent = `${whole(courses.length)} of ${whole(roads.length)}${covered}`;
    },
  };
}
