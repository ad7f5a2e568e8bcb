// The key to the map, and the controls that choose its roads. Its size does not depend on what is shown,
// or a zoom would resize the picture and move every landmark.

import { compact, counted, nodeName, percent, times, whole } from "../core/format.js";
import { sum } from "../core/numbers.js";
import { fill, h, svg } from "../ui/dom.js";
import { select } from "../ui/fields.js";
/** @import { Child } from "../ui/dom.js" */
/** @import { DrawnRoad } from "../atlas/roads.js" */
/** @import { Scene } from "../atlas/scene.js" */
/** @import { Terrain } from "../atlas/terrain.js" */

/** @typedef {{ label: string, links: number, node: import("../core/types.js").Located | null }} ShownPeriod */

/** @param {ShownPeriod} period */
const periodRemark = ({ label, node }) =>
  `Members and roads are those of ${label}.${node?.landmark === null ? ` ${nodeName(node)} has no link then.` : ""}`;

/** @type {(title: Child, meaning: string, ...children: Child[]) => HTMLElement} */
const entry = (title, meaning, ...children) =>
  h("div", { class: "key", title: meaning }, h("b", {}, title), h("div", {}, ...children));

/** @param {number} amount Rounded down to one digit. */
function roundDown(amount) {
  const magnitude = 10 ** Math.floor(Math.log10(amount));
  return Math.floor(amount / magnitude) * magnitude;
}

/** @param {DrawnRoad[]} roads */
const linksOn = (roads) => sum(roads.map(({ drawing }) => drawing.links));

/** @type {(pixels: number, text: string) => import("../ui/dom.js").Leaf[]} */
const sample = (pixels, text) => [
  h("i", { class: "width", style: { height: `${Math.max(1, pixels)}px` } }),
  text,
];

/** @type {(scene: Scene, terrain: Terrain | null, isClose: boolean) => string} What is not in the picture. */
function omissions(
  {
    map: {
      legend: { link_type: type, unplaced },
    },
  },
  terrain,
  isClose,
) {
  if (terrain?.marking.filter) return "Roads count all nodes, whatever the filter keeps.";
  if (isClose && type !== null)
    return "Inside the landmarks, roads and links show only for all types together.";
  if (isClose && terrain?.truncated) return "The longest links show when you come closer.";
  return unplaced > 0
    ? `${counted(unplaced, "node")} ${unplaced === 1 ? "has" : "have"} no landmark.`
    : "";
}

/**
 * @param {HTMLElement} cameraControls
 * @param {(count: number, settled: boolean) => void} onRoads
 * @param {(type: string | null) => void} onType
 */
export function legend(cameraControls, onRoads, onType) {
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
  const lifts = h("div", { class: "lifts" });
  const types = h("div", { class: "key type-control" });
  const remark = h("p", { class: "remark" });
  let offered = "";
  const trail = entry(
    "Via mixed nodes",
    "Their members link, but nodes that play both roles explain it",
    h("i", { class: "trail" }),
  );

  return {
    /** It lies on the picture. */
    remark,
    element: h(
      "div",
      { class: "legend", part: "legend" },
      h(
        "div",
        { class: "keys-to-map" },
        entry("Members", "A landmark’s area follows its number of members", sizes),
        entry(
          widthTitle,
          "The wider a road, the more links the members have. A loop is a landmark’s links to itself.",
          widths,
        ),
        entry(
          "Lift over chance",
          "Links on the road, over those that degrees alone predict",
          lifts,
        ),
        trail,
        types,
      ),
      h(
        "div",
        { class: "map-controls" },
        h("div", { class: "key road-control" }, h("b", {}, "Roads ", shown), slider),
        cameraControls,
      ),
    ),

    /** @type {(scene: Scene, roads: { all: DrawnRoad[], chosen: DrawnRoad[] }, terrain: Terrain | null, period?: ShownPeriod | null) => void} */
    show(scene, { all, chosen }, terrain, period) {
      const { legend: scales, link_types: names } = scene.map;
      const isClose = scene.discs.some(({ open }) => open > 0.5);
      const top = all.reduce(
        (most, road) => (road.drawing.width > most.drawing.width ? road : most),
        all[0],
      );
      const amounts = top?.drawing.amount > 0 ? [top.drawing.amount / 10, top.drawing.amount] : [];
      const rounded = new Set(
        amounts.map((amount) =>
          roundDown(scales.measure === "links" ? Math.max(1, amount) : amount),
        ),
      );
      /** @param {number} amount */
      const pixels = (amount) =>
        scene.widest * top.drawing.width * Math.sqrt(amount / top.drawing.amount);
      // Each family of regions has a scale of its own, so no figures would hold for them all.
      fill(
        widths,
        isClose
          ? [...sample(2, "few"), ...sample(9, "many")]
          : [...rounded].flatMap((amount) => sample(pixels(amount), compact(amount))),
      );
      widthTitle.textContent = isClose || scales.measure === "links" ? "Links" : "Weight";
      fill(lifts, times(scales.lifts[0]), h("i", { class: "ramp" }), times(scales.lifts[1]));
      slider.max = String(all.length);
      slider.value = String(chosen.length);
      const covered =
        all.length > 0
          ? ` · ${percent(linksOn(chosen) / Math.max(linksOn(all), (period ?? scales).links))} of links`
          : "";
      slider.ariaValueText =
        shown.textContent = `${whole(chosen.length)} of ${whole(all.length)}${covered}`;
      remark.textContent = period ? periodRemark(period) : omissions(scene, terrain, isClose);

      types.hidden = names.length < 2;
      if (offered !== JSON.stringify(names)) {
        offered = JSON.stringify(names);
        const menu = select(
          [
            ["", "All types"],
            ...names.map((name) => /** @type {[string, string]} */ ([name, name])),
          ],
          "",
          {
            "aria-label": "Link type",
            onchange: () => onType(menu.value || null),
          },
        );
        fill(types, h("b", {}, "Link type"), menu);
      }
      const menu = types.querySelector("select");
      if (menu && !menu.matches(":focus")) menu.value = scales.link_type ?? "";
    },
  };
}
