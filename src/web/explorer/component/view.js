// The map. Landmarks and their roads are SVG, which the keyboard can reach, and all that is inside them is
// painted. It outlives each map that it shows, so that one can turn into the next.

import { clamp } from "../core/numbers.js";
import { amend } from "../core/route.js";
import { origins } from "../map/lineage.js";
import { roadKey } from "../map/ranking.js";
import { regionChoice } from "../map/regions.js";
import { select } from "../map/selection.js";
import { Camera } from "../ui/camera.js";
import { fill, h } from "../ui/dom.js";
import { failure } from "../ui/states.js";
import { hideTip } from "../ui/tooltip.js";
import { dividing } from "./division.js";
import { drawing } from "./drawing.js";
import { guide } from "./guide.js";
import { interior } from "./interior.js";
import { legend } from "./legend.js";
import { periodSlider } from "./periods.js";
import { landmarkOf, placeLandmarks, project } from "./plane.js";
import { poses } from "./poses.js";
import { chooseRoads } from "./roads.js";
import { layOut } from "./scene.js";
import { subject } from "./subject.js";
import { withSuggestions } from "./suggestions.js";
import { Loader } from "./loader.js";
import { regionPath } from "./region-path.js";
/** @import { PlacedNode, Road } from "../core/types.js" */
/** @import { Choice } from "../map/selection.js" */
/** @import { Context, View } from "../map/store.js" */
/** @import { Circle } from "./geometry.js" */
/** @import { Scene } from "./scene.js" */

/** @typedef {{ sizes: number[], roads: Road[] }} Period */

const DIVIDE_MS = 1300;
const MERGE_MS = 800;
/** The camera is at rest once it has not moved for this long. */
const REST_MS = 200;
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
const narrow = matchMedia("(width < 860px)");
const UNMARKED = { landmark: null, road: null, zooming: null };
const HELP =
  "The map. Arrows pan, and plus and minus scale. Tab leads to the landmarks, where arrows move among them, Enter selects one, O opens it and Z makes a map with it divided.";

/**
 * @param {Context} context
 * @param {AbortSignal} signal
 * @returns {View}
 */
export function atlasView(context, signal) {
  /** @type {Scene | null} */
  let scene = null;
  /** @type {{ start: number, length: number, frame: (t: number) => Scene } | null} */
  let motion = null;
  /** @type {Period | null} */
  let period = null;
  /** @type {number | undefined} While the slider is dragged. */
  let roadCount;
  let [request, restTimer, isMoving, laidOutAt] = [0, 0, false, 0];

  const surface = h("div", { class: "surface", tabindex: 0, role: "group", "aria-label": HELP });
  const camera = new Camera(surface, signal, moved);
  const loader = new Loader(signal, () => refresh());
  const address = guide(camera, () => context, signal);
  const extras = subject(signal, (error) =>
    error ? fill(loader.element, failure(error)) : refresh(),
  );
  const picture = drawing({
    select: choose,
    open: (index) => open({ ...context.map.landmarks[index], path: String(index) }),
    zoom: (index) => context.zoom(index, 2),
    reveal: (index) => camera.reveal(placeLandmarks(context.map.landmarks, camera)[index]),
  });
  const inside = interior(surface, camera, {
    withRoots: false,
    onClick: ({ dot, patch }) =>
      choose(patch ? regionChoice(patch.region.path) : { node: dot?.node.id }),
    onDoubleClick: ({ region }) => open(region),
  });
  const trail = regionPath((patch) => {
    choose(regionChoice(patch.region.path));
    open(patch.region);
  });
  const key = legend(camera.controls(), (count, settled) => {
    roadCount = settled ? undefined : count;
    if (settled) amend({ roads: count });
    else refresh();
  });
  const slider = periodSlider(signal, showPeriod);
  fill(surface, picture.below, inside.canvas, inside.names, picture.above);
  addEventListener("themechange", () => draw(), { signal });

  /** @param {Choice} choice */
  function choose(choice) {
    select({ ...choice, at: address.hold() });
    // The panel rises over the lower part of a narrow screen.
    if (narrow.matches) surface.scrollIntoView({ behavior: "smooth" });
  }

  /** @param {{ path: string, position: number[], radius: number }} region */
  function open(region) {
    if (!period) camera.flyTo(poses(context.map.landmarks, camera).ofRegion(region));
  }

  /** @param {Period | null} next Draws the landmarks with its sizes and roads, in the same places. */
  function showPeriod(next) {
    if (next && !period) camera.reset();
    period = next;
    refresh();
  }

  function moved() {
    clearTimeout(restTimer);
    restTimer = setTimeout(() => {
      isMoving = false;
      if (signal.aborted) return;
      address.record();
      refresh();
    }, REST_MS);
    isMoving = true;
    hideTip();
    if (scene?.width !== camera.width || scene.height !== camera.height) refresh();
    else draw(laidOutAt !== camera.scale);
  }

  /** @type {(from: Scene, to: Scene) => typeof motion} */
  function transition(from, to) {
    const inward = origins(context.lineage, from.map.id, to.map.id);
    const outward = origins(context.lineage, to.map.id, from.map.id);
    const start = performance.now();
    if (reducedMotion.matches) return null;
    if (inward) return { start, length: DIVIDE_MS, frame: (t) => dividing(from, to, inward, t) };
    return outward && { start, length: MERGE_MS, frame: (t) => dividing(to, from, outward, 1 - t) };
  }

  /** Takes in whatever has changed but the camera. */
  function refresh() {
    if (camera.width === 0 || signal.aborted) return;
    const { map } = context;
    loader.use(map);
    const spacing = period ? null : loader.spacing;
    camera.allowScale(spacing && poses(map.landmarks, camera).mostScale(spacing));
    const isAnother = scene !== null && scene.map.id !== map.id;
    address.follow(loader.spacing !== null, isAnother);
    if (isAnother && context.query.at === undefined) camera.reset();
    draw(true);
  }

  /** @type {(node: PlacedNode, circles: Circle[]) => import("./geometry.js").Point[]} */
  function placeOf({ path, position }, circles) {
    if (path === null || position === null) return [];
    return [project(position, context.map.landmarks[landmarkOf(path)], circles[landmarkOf(path)])];
  }

  /** @param {boolean} anew Whether the landmarks must be laid out again, which a pan does not need. */
  function draw(anew = false) {
    cancelAnimationFrame(request);
    if (camera.width === 0 || signal.aborted) return;
    const { query, selection, node, zooming } = context;
    const { x, y, scale } = camera;
    const scaled = placeLandmarks(context.map.landmarks, camera).map((circle) => ({
      ...{ x: scale * circle.x, y: scale * circle.y },
      r: scale * circle.r,
    }));
    const circles = scaled.map((circle) => ({ ...circle, x: circle.x + x, y: circle.y + y }));
    if (!period) loader.cover(circles, camera);
    const terrain = period ? null : loader.terrain;
    terrain?.look(circles, camera);
    const pinned = extras.pinned(context, loader.spacing !== null);
    const suggested = extras.suggested(context, loader.spacing !== null) ?? [];
    const home = terrain?.roots[landmarkOf(pinned?.node.path ?? "")];
    const exact = pinned && home && home.open > 0.5 ? pinned : null;

    if (anew || !scene) {
      const [earlier, map] = [scene, extras.map(context)];
      const selected = selection.road && roadKey(selection.road);
      const roads = chooseRoads(period?.roads ?? map.roads, roadCount ?? query.roads, selected);
      const pinAt = exact ? placeOf(exact.node, scaled)[0] : undefined;
      const shown = { map, roads: roads.chosen, node, pinAt, sizes: period?.sizes };
      scene = layOut(
        { ...shown, circles: scaled, roots: terrain?.roots },
        camera,
        earlier,
        isMoving,
      );
      const spotted = suggested.map(({ link, place }) => ({
        link,
        spot: place && placeOf(place, scaled)[0],
      }));
      scene = withSuggestions(scene, period ? [] : spotted);
      if (earlier && earlier.map.id !== map.id) motion = transition(earlier, scene);
      else if (laidOutAt !== scale) motion = null;
      laidOutAt = scale;
      key.show(scene, roads, terrain);
    }

    const t = motion ? clamp((performance.now() - motion.start) / motion.length) : 1;
    if (t === 1) motion = null;
    surface.ariaBusy = String(motion !== null || isMoving || camera.isFlying || loader.isBusy);
    surface.classList.toggle("close", scale > 1);
    const painted = motion ? null : terrain;
    const marks = {
      landmark: selection.landmark,
      road: selection.road && roadKey(selection.road),
      zooming,
    };
    picture.pan(camera, painted !== null);
    if (motion) picture.show(motion.frame(t), UNMARKED);
    else picture.show(scene, marks);
    const words = [...scene.labels, ...(scene.pin?.tags ?? []), ...picture.otherText()];
    const taken = [
      ...words.map((box) => ({ ...box, x: box.x + x, y: box.y + y })),
      ...trail.show(painted, camera),
    ];
    const spokes = exact && {
      from: placeOf(exact.node, circles)[0],
      to: exact.neighbors.flatMap((neighbor) => placeOf(neighbor, circles)),
    };
    inside.show(
      painted && {
        ...{ terrain: painted, directed: scene.map.directed, taken, spokes },
        ...{ selected: query.region, pinned: node?.id },
        // The atlas counts links of every type together.
        roadless: scene.map.legend.link_type !== null,
      },
    );
    if (motion) request = requestAnimationFrame(() => draw());
  }

  const stack = h(
    "div",
    { class: "map-stack" },
    surface,
    trail.element,
    key.remark,
    loader.element,
  );
  return {
    element: h("div", { class: "atlas" }, stack, slider.element, key.element),
    update(next) {
      context = next;
      slider.update(context);
      refresh();
    },
  };
}
