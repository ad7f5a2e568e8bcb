// Turns the landmarks' scene into SVG, and reports what the user points at.

import { compact, counted, whole } from "../core/format.js";
import { clamp, sum } from "../core/numbers.js";
import { assign, fill, svg } from "../ui/dom.js";
import { tip } from "../ui/tooltip.js";
import { roadFigures, roadName } from "../map/road-words.js";
import { inkOn } from "./colors.js";
import { bearing, coordinates, distance, groundStrokes, nearestIn, step } from "./geometry.js";
import { layer } from "./layer.js";
import { roadKey } from "../map/ranking.js";
import { roadPaths } from "./roads.js";
import { TAG_TEXT_SIZE } from "./scene.js";
import { suggestionParts } from "./suggestions.js";
import { LINE_HEIGHT, measure, shorten } from "./text.js";
/** @import { Box, Point } from "./geometry.js" */
/** @import { Label } from "./labels.js" */
/** @import { Course } from "./roads.js" */
/** @import { Disc, Scene } from "./scene.js" */

/** @typedef {{ landmark: number | null, road: string | null, zooming: number | null }} Marks */
/**
 * @typedef {object} Actions
 * @property {(choice: { landmark?: number, road?: string }, event: MouseEvent | KeyboardEvent) => void} select
 * @property {(landmark: number) => void} open
 * @property {(landmark: number) => void} zoom
 * @property {(landmark: number) => void} reveal
 * @property {(landmark: number) => string[]} remarks For its tooltip.
 */

/** A disc is drawn no larger: by then it is only the ground of the terrain, and browsers grow slow. */
const LARGEST_RADIUS = 4000;
const GROUND_OPACITY = 0.13;
/** @type {Record<string, number | undefined>} */
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const PIN = "M0 0C-5-7-10-12-10-19a10 10 0 0 1 20 0C10-12 5-7 0 0Zm0-22.5a3.5 3.5 0 1 0 .01 0Z";

/** @param {Point} point */
const at = (point) => `translate(${coordinates(point)})`;

/** @type {(disc: Disc, scene: Scene) => (Box & { text: string, size: number }) | null} Where it can be read. */
function countOf(disc, { pin }) {
  const { x, y, r, landmark, detail, standing } = disc;
  const text = [standing, landmark.size]
    .flatMap((count) => (count === undefined ? [] : (count < 10_000 ? whole : compact)(count)))
    .join("/");
  const size = clamp((standing === undefined ? 0.36 : 0.28) * r, 10, 18);
  const width = 0.62 * size * text.length;
  const legible =
    detail > 0 && standing !== 0 && width / 2 + 3 < r && !(pin && distance(pin, disc) < 28);
  return legible ? { x, y, width, height: size, text, size } : null;
}

/** @type {(tag: Box & { text: string }, isName: boolean) => SVGElement} */
const tagPart = ({ text, width, height, ...centre }, isName) =>
  svg(
    "g",
    { class: isName ? "tag name" : "tag", transform: at(centre) },
    svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: height / 2 }),
    svg("text", { "font-size": TAG_TEXT_SIZE }, text),
  );

/** @type {(scene: Scene, index: number | null) => SVGElement | false} For a landmark whose label found no room. */
function standInLabel({ discs, labels, width: across, scale }, index) {
  const disc = discs[index ?? -1];
  if (!disc || labels.some((label) => label.index === index)) return false;
  const text = shorten(disc.landmark.name, TAG_TEXT_SIZE, Math.min(260, across - 20));
  const [width, height] = [measure(text, TAG_TEXT_SIZE) + 14, 21];
  const [x, reach] = [clamp(disc.x, width / 2, scale * across - width / 2), disc.r + 17];
  const y = disc.y - reach > height / 2 ? disc.y - reach : disc.y + reach;
  return tagPart({ x, y, width, height, text }, true);
}

/** @param {Scene} scene */
function pinParts({ pin, discs }) {
  if (!pin) return [];
  const ties = pin.ties.map(({ index, share }) => {
    const disc = discs[index];
    const open = Math.max(0, distance(pin, disc) - disc.r) / Math.max(1, distance(pin, disc));
    const rim = { x: pin.x + open * (disc.x - pin.x), y: pin.y + open * (disc.y - pin.y) };
    return svg("path", {
      class: "tie",
      d: `M${coordinates(pin, rim)}`,
      "stroke-width": 2 + 3 * share,
      stroke: disc.color,
    });
  });
  const tags = pin.tags.map((tag, rank) => tagPart(tag, rank === 0));
  return [...ties, svg("path", { class: "marker", d: PIN, transform: at(pin) }), ...tags];
}

/** @param {Actions} actions */
export function drawing({ select, open, zoom, reveal, remarks }) {
  /** @type {Scene} */
  let scene;
  /** @type {Marks} */
  let marks;
  /** @type {number | null} */
  let hovered = null;
  /** The one landmark that Tab stops at. */
  let current = 0;
  let isFocused = false;

  /** @type {(course: Course) => boolean} */
  function isEmphasised({ road }) {
    const landmark = hovered ?? marks.landmark;
    if (landmark !== null) return road.source === landmark || road.target === landmark;
    return marks.road === null ? (scene.pin?.ties.length ?? 0) < 2 : marks.road === roadKey(road);
  }

  /** @param {number | null} index */
  function hover(index) {
    hovered = index;
    showRoads();
  }

  /** @param {number} index The listeners that a landmark and its label share. */
  const pointing = (index) => ({
    onclick: (/** @type {MouseEvent} */ event) => select({ landmark: index }, event),
    ondblclick: () => open(index),
    onmouseenter: () => hover(index),
    onmouseleave: () => hover(null),
  });

  const roads = layer(
    "roads",
    (/** @type {Course} */ course) => roadKey(course.road),
    ({ road }) => {
      const [casing, line, head] = ["casing", "line", "head"].map((name) =>
        svg("path", { class: name }),
      );
      const describe = () => [roadName(scene.map, road), roadFigures(road)];
      const props = {
        "data-road": roadKey(road),
        onclick: (/** @type {MouseEvent} */ event) => select({ road: roadKey(road) }, event),
        ...tip(describe),
      };
      const element = svg("g", props, casing, line, head);
      return {
        element,
        update(course) {
          road = course.road;
          const [from, to] = [scene.discs[road.source], scene.discs[road.target]];
          const paths = roadPaths(from, to, course, scene.map.directed);
          assign(casing, { d: paths.line, "stroke-width": course.width + 3 });
          assign(line, { d: paths.line, "stroke-width": course.width });
          assign(head, { d: paths.head });
          element.classList.toggle("trail", road.drawing.trail);
          element.classList.toggle("dimmed", !isEmphasised(course));
          element.classList.toggle("selected", marks.road === roadKey(road));
          assign(element, {
            opacity: course.opacity,
            style: { "--shade": `${100 * course.shade}%` },
          });
        },
      };
    },
  );
  const showRoads = () =>
    roads.show(
      scene.courses.toSorted(
        (a, b) => Number(isEmphasised(a)) - Number(isEmphasised(b)) || a.shade - b.shade,
      ),
    );

  const discs = layer(
    "landmarks",
    (/** @type {Disc} */ disc) => disc.landmark.index,
    ({ landmark }) => {
      const { index } = landmark;
      const [ring, body] = ["ring", "body"].map((name) => svg("circle", { class: name }));
      const count = svg("text");
      /** @param {KeyboardEvent} event */
      function onkeydown(event) {
        if (event.ctrlKey || event.metaKey || event.altKey) return;
        const [move, all] = [STEPS[event.key], discs.element.querySelectorAll("g")];
        if (move) all[(index + move + all.length) % all.length].focus({ preventScroll: true });
        else if (event.key === "Enter" || event.key === " ") select({ landmark: index }, event);
        else if (event.key.toLowerCase() === "o") open(index);
        else if (event.key.toLowerCase() === "z") zoom(index);
        else return;
        event.preventDefault();
        event.stopPropagation();
      }
      function onfocus() {
        [current, isFocused] = [index, true];
        discs.show(scene.discs);
        showStandIn();
        if (element.matches(":focus-visible")) reveal(index);
      }
      function onblur() {
        isFocused = false;
        showStandIn();
      }
      const describe = () => [
        landmark.name,
        counted(landmark.size, "member"),
        ...remarks(index),
        "Double-click to look inside",
      ];
      const props = {
        class: "landmark",
        role: "button",
        "data-landmark": index,
        onkeydown,
        onfocus,
        onblur,
      };
      const element = svg(
        "g",
        { ...props, ...pointing(index), ...tip(describe) },
        ring,
        body,
        count,
      );
      return {
        element,
        update(disc) {
          landmark = disc.landmark;
          const written = countOf(disc, scene);
          const r = disc.r < LARGEST_RADIUS ? disc.r : 0;
          assign(ring, { r: r && r + 4.5 });
          assign(body, { r });
          assign(count, {
            "font-size": written?.size,
            fill: inkOn(landmark.color),
            opacity: disc.detail,
          });
          count.textContent = written?.text ?? "";
          element.classList.toggle("vacant", landmark.size === 0);
          element.classList.toggle("dividing", disc.color !== landmark.color);
          element.classList.toggle("zooming", marks.zooming === index);
          assign(element, {
            transform: at(disc),
            tabindex: index === Math.min(current, scene.discs.length - 1) ? 0 : -1,
            "aria-label": `${landmark.name}, ${counted(landmark.size, "member")}`,
            "aria-pressed": marks.landmark === index,
            style: { "--color": disc.color },
          });
        },
      };
    },
  );

  const labels = layer(
    "labels",
    (/** @type {Label} */ label) => JSON.stringify([label.index, label.lines]),
    ({ index, lines }) => {
      const tether = svg("path");
      const plate = svg("rect", { rx: 4 });
      let top = (-LINE_HEIGHT * sum(lines.map(({ size }) => size))) / 2;
      const rows = lines.map(({ text, size, minor }) => {
        top += LINE_HEIGHT * size;
        return svg(
          "text",
          { class: minor && "minor", y: top - (LINE_HEIGHT * size) / 2, "font-size": size },
          text,
        );
      });
      const words = svg("g", { class: "label" }, plate, rows);
      const element = svg(
        "g",
        { "aria-hidden": true, "data-names": index, ...pointing(index) },
        tether,
        words,
      );
      return {
        element,
        update(label) {
          const { width, height } = label;
          const disc = scene.discs[index];
          const end = nearestIn(label, disc);
          const rim = step(disc, bearing(disc, end), disc.r);
          assign(tether, {
            d: label.tethered ? `M${coordinates(rim, end)}` : "",
            stroke: disc.color,
          });
          assign(plate, { x: -width / 2, y: -height / 2, width, height });
          assign(words, { transform: at(label) });
          assign(element, { opacity: label.opacity });
        },
      };
    },
  );

  const [hulls, necks, pin] = ["hulls", "necks", "pin"].map((name) => svg("g", { class: name }));
  const standIn = svg("g", { class: "pin stand-in", "aria-hidden": true });
  const showStandIn = () =>
    fill(standIn, standInLabel(scene, isFocused ? current : marks.landmark));
  const groups = [
    svg("g", {}, roads.element, hulls),
    svg("g", {}, labels.element, necks, discs.element, pin, standIn),
  ];
  /** @param {MouseEvent} event */
  const onclick = (event) => event.target === event.currentTarget && select({}, event);
  const [below, above] = [
    svg("svg", { onclick }, groups[0]),
    svg("svg", { class: "above" }, groups[1]),
  ];
  return {
    /** The terrain is painted between these two. */
    below,
    above,
    /** @type {(offset: Point, painted: boolean) => void} If `painted`, the terrain shows through the discs. */
    pan(offset, painted) {
      for (const group of groups) assign(group, { transform: at(offset) });
      above.classList.toggle("painted", painted);
    },
    /** The room that the counts and the pin take. */
    otherText: () => [
      ...scene.discs.flatMap((disc) => countOf(disc, scene) ?? []),
      ...(scene.pin ? [{ x: scene.pin.x, y: scene.pin.y - 15, width: 20, height: 30 }] : []),
    ],
    /** @type {(scene: Scene, marks: Marks) => void} */
    show(nextScene, nextMarks) {
      if (scene === nextScene && JSON.stringify(marks) === JSON.stringify(nextMarks)) return;
      [scene, marks] = [nextScene, nextMarks];
      if (hovered !== null && (scene.necks.length > 0 || hovered >= scene.discs.length))
        hovered = null;
      showRoads();
      discs.show(scene.discs);
      labels.show(scene.labels);
      showStandIn();
      fill(pin, suggestionParts(scene), pinParts(scene));
      fill(
        necks,
        scene.necks.map(({ path, color, opacity }) =>
          svg("path", { d: path, fill: color, opacity }),
        ),
      );
      fill(
        hulls,
        scene.hulls.map(({ members, padding, color, opacity }) => {
          const strokes = groundStrokes(
            members.map((index) => scene.discs[index]),
            scene.discs.filter((_, index) => !members.includes(index)),
            padding,
          );
          return svg(
            "g",
            { opacity: GROUND_OPACITY * opacity, stroke: color },
            strokes.map(({ path, width }) => svg("path", { d: path, "stroke-width": width })),
          );
        }),
      );
    },
  };
}
