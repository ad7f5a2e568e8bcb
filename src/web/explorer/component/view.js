// The map with its controls. Landmarks and their roads are SVG, which the keyboard can reach, and all that
// is inside them is painted. It outlives each map that it shows, so that one can turn into the next.

import { dividing, originsOf } from "../atlas/division.js";
import { drawing } from "../atlas/drawing.js";
import { interior, tallyLines } from "../atlas/interior.js";
import { landmarkOf, placeLandmarks, project } from "../atlas/plane.js";
import { poses } from "../atlas/poses.js";
import { regionPath } from "../atlas/region-path.js";
import { chooseRoads } from "../atlas/roads.js";
import { layOut } from "../atlas/scene.js";
import { withSuggestions } from "../atlas/suggestions.js";
import { useFont } from "../atlas/text.js";
import { zoomPlacer } from "../atlas/zoom-places.js";
import { clamp } from "../core/numbers.js";
import { Camera } from "../ui/camera.js";
import { fill, h } from "../ui/dom.js";
import { hideTip } from "../ui/tooltip.js";
import { details } from "./details.js";
import { enclosed, lasso } from "./lasso.js";
import { legend } from "./legend.js";
import { Loader } from "./loader.js";
import { Maps } from "./maps.js";
import { notice } from "./notice.js";
import { periodSlider } from "./periods.js";
import { shareScrolling } from "./scrolling.js";
import { sole, tidy, union, withNodeToggled, withRegionToggled } from "./selection.js";
import { subject } from "./subject.js";
import { toolbar } from "./toolbar.js";
import { traveller } from "./travel.js";
/** @import * as Api from "../../types/netland-map.js" */
/** @import { Circle, Point } from "../atlas/geometry.js" */
/** @import { Scene } from "../atlas/scene.js" */
/** @import { Dot } from "../atlas/terrain.js" */
/** @import { PlacedNode } from "../core/types.js" */
/** @import { Loaded } from "./sources.js" */

/**
 * The element, as its parts see it.
 * @typedef {object} Host
 * @property {HTMLElement} element
 * @property {() => Api.Settings} settings
 * @property {(changes: Partial<Api.Settings>) => void} change On the user's behalf.
 * @property {<Name extends keyof Api.Events>(name: Name, detail: Api.Events[Name]["detail"]) => boolean} emit
 * @property {(source: Api.Source) => void} open Shows a kindred map.
 */

const DIVIDE_MS = 1300;
const MERGE_MS = 800;
/** The camera is at rest once it has not moved for this long. */
const REST_MS = 200;
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
const UNMARKED = { landmark: null, road: null, zooming: null };
const HELP =
  "The map. Arrows pan, and plus and minus scale. Tab leads to the landmarks, where arrows move among them, Enter selects one, Shift and Enter adds it, O opens it and Z makes a map with it divided.";

/**
 * @param {Host} host
 * @param {AbortSignal} signal
 */
export function mapView(host, signal) {
  /** @type {Scene | null} */
  let scene = null;
  /** @type {{ start: number, length: number, frame: (t: number) => Scene } | null} */
  let motion = null;
  /** @type {import("./periods.js").DrawnPeriod | null} Drawn in place of the map's own. */
  let period = null;
  /** @type {number | undefined} While the slider is dragged. */
  let roadCount;
  /** @type {Circle[]} The landmarks at scale 1. */
  let places = [];
  const placeStill = zoomPlacer();
  let [request, restTimer, isMoving, laidOutAt, announced] = [0, 0, false, 0, ""];

  const surface = h("div", { class: "surface", tabindex: 0, role: "group", "aria-label": HELP });
  const camera = new Camera(surface, signal, moved);
  const status = notice((error) => host.emit("netland-error", { error }));
  const maps = new Maps(host, status, signal, refresh);
  const loader = new Loader(status, signal, refresh);
  const onSettled = (/** @type {unknown} */ error) => (error ? status.fail(error) : refresh());
  const extras = subject(signal, onSettled);
  const loop = lasso(surface, camera, signal, (points, adds) => {
    const { landmarks } = shown().map;
    const caught = enclosed(points, landmarks, onScreen(), loader.spacing !== null && !period);
    choose(adds ? union(host.settings().selection, caught) : caught);
  });
  const shown = () => /** @type {Loaded} */ (maps.shown);
  const posesNow = () => poses(shown().map.landmarks, places, camera);
  const travel = traveller(camera, signal, () => {
    const isReady = maps.isCurrent && places.length > 0;
    return isReady ? { ...shown(), poses: posesNow(), hasAtlas: loader.spacing !== null } : null;
  });
  const picture = drawing({
    select: ({ landmark, road }, { shiftKey }) =>
      landmark === undefined ? shiftKey || choose({ road }) : chooseRegion(`${landmark}`, shiftKey),
    remarks(index) {
      const { terrain } = loader;
      return terrain && !period ? tallyLines(terrain, terrain.roots[index]) : [];
    },
    open: (index) => open({ ...shown().map.landmarks[index], path: String(index) }),
    zoom: (index) => maps.zoom(index),
    reveal: (index) => camera.reveal(places[index]),
  });
  const inside = interior(surface, camera, {
    onClick: ({ dot, patch }, { shiftKey }) =>
      dot ? chooseNode(dot, shiftKey) : patch && chooseRegion(patch.region.path, shiftKey),
    onDoubleClick: ({ region }) => open(region),
  });
  const trail = regionPath(({ region }) => {
    choose({ regions: [region.path] });
    open(region);
  });
  const key = legend(
    camera.controls(),
    (count, settled) => {
      roadCount = settled ? undefined : count;
      if (settled) host.change({ roads: count });
      else refresh();
    },
    (linkType) => host.change({ linkType, roads: null }),
  );
  const slider = periodSlider(signal, {
    show(next) {
      if (next && !period) camera.reset();
      period = next;
      refresh();
    },
    onRest: (index) => host.change({ period: index }),
    onError: status.fail,
  });
  const tools = toolbar(host, maps, signal, {
    ...{ lasso: loop.control, onSettled },
    onFound(id) {
      choose({ nodes: [id] });
      travel.go(id, false).catch(status.fail);
    },
  });
  const card = details(host, maps, signal, (destination) =>
    travel.go(destination, false).catch(status.fail),
  );
  fill(surface, picture.below, inside.canvas, inside.names, picture.above, loop.line);

  /** @param {Api.Selection} selection */
  function choose(selection) {
    travel.stop();
    const marker = sole(selection, "nodes");
    host.change({ selection: tidy(selection), ...(marker !== undefined && { marker }) });
  }

  /** @type {(path: string, toggles: boolean) => void} */
  function chooseRegion(path, toggles) {
    choose(toggles ? withRegionToggled(host.settings().selection, path) : { regions: [path] });
  }

  /** @type {(dot: Dot, toggles: boolean) => void} */
  function chooseNode({ node: { id, path }, isFeatured }, toggles) {
    const { selection } = host.settings();
    const isSelected = loader.terrain?.marking.selection
      ? isFeatured
      : sole(selection, "nodes") === id || `${path}.`.startsWith(`${sole(selection, "regions")}.`);
    choose(toggles ? withNodeToggled(selection, id, isSelected) : { nodes: [id] });
  }

  const onScreen = () =>
    places.map(({ x, y, r }) => ({
      ...{ x: camera.scale * x + camera.x, y: camera.scale * y + camera.y },
      r: camera.scale * r,
    }));

  /** @param {{ path: string, position: number[], radius: number }} region */
  function open(region) {
    if (!period) camera.flyTo(posesNow().ofRegion(region));
  }

  /** @param {KeyboardEvent} event Escape clears the selection, and then the marker. */
  function onkeydown(event) {
    const { selection, marker } = host.settings();
    const isMore = Object.keys(selection).length > 0 && sole(selection, "nodes") === undefined;
    if (event.key !== "Escape" || (!isMore && marker === null)) return;
    event.stopPropagation();
    host.change(isMore ? { selection: {} } : { selection: {}, marker: null });
  }

  function moved() {
    clearTimeout(restTimer);
    restTimer = setTimeout(rest, REST_MS);
    isMoving = true;
    hideTip();
    if (scene?.width !== camera.width || scene.height !== camera.height) refresh();
    else draw(laidOutAt !== camera.scale);
  }

  function rest() {
    isMoving = false;
    if (signal.aborted || !maps.shown) return;
    refresh();
    travel.report((view) => {
      const regions = trail.patches().map(({ region: { path, name } }) => ({ path, name }));
      host.emit("netland-view", { view, regions });
    });
  }

  /** @type {(from: Scene, to: Scene) => typeof motion} */
  function transition(from, to) {
    const inward = originsOf(maps.zooms, from.map, to.map.id);
    const outward = originsOf(maps.zooms, to.map, from.map.id);
    const start = performance.now();
    if (reducedMotion.matches) return null;
    if (inward) return { start, length: DIVIDE_MS, frame: (t) => dividing(from, to, inward, t) };
    return outward && { start, length: MERGE_MS, frame: (t) => dividing(to, from, outward, 1 - t) };
  }

  /** Takes in whatever has changed but the camera. */
  function refresh() {
    if (!maps.shown || signal.aborted) return;
    const { map } = maps.shown;
    loader.use(maps.shown);
    const hasAtlas = loader.spacing !== null;
    tools.update(period ? null : loader.terrain, !period);
    card.update(loader.terrain);
    slider.update(maps.shown, host.settings());
    if (camera.width > 0) {
      const layered = host.settings().layers ? map.layers?.positions : undefined;
      places = layered || period ? placeLandmarks(map, camera, layered) : placeStill(map, camera);
      const spacing = period ? null : (loader.spacing ?? loader.draftSpacing);
      camera.allowScale(spacing && posesNow().mostScale(spacing));
      if (scene && scene.map.id !== map.id && !travel.isPending()) camera.reset();
      travel.resume();
      draw(true);
    }
    if (announced === [map.id, hasAtlas].join()) return;
    announced = [map.id, hasAtlas].join();
    host.emit("netland-load", { id: map.id, landmarks: structuredClone(map.landmarks), hasAtlas });
  }

  /** @type {(node: PlacedNode, circles: Circle[]) => Point[]} */
  function placeOf({ path, position }, circles) {
    if (path === null || position === null) return [];
    return [project(position, shown().map.landmarks[landmarkOf(path)], circles[landmarkOf(path)])];
  }

  /** @param {boolean} anew Whether the landmarks must be laid out again, which a pan does not need. */
  function draw(anew = false) {
    cancelAnimationFrame(request);
    if (!maps.shown || places.length === 0 || signal.aborted) return;
    useFont(getComputedStyle(surface).fontFamily);
    const { selection, marker, roads: wantedRoads, linkType } = host.settings();
    const { x, y, scale } = camera;
    const scaled = places.map((at) => ({ x: scale * at.x, y: scale * at.y, r: scale * at.r }));
    const circles = onScreen();
    if (!period) loader.cover(circles, camera, host.settings());
    const terrain = period ? null : loader.terrain;
    terrain?.look(circles, camera);
    const { node, place, suggested } = extras.marked(maps.shown, marker, loader.spacing !== null);
    const home = terrain?.roots[landmarkOf(place?.node.path ?? "")];
    const exact = place && home && (home.open > 0.5 || selection.steps) ? place : null;
    const [region, road] = [sole(selection, "regions"), selection.road ?? null];

    if (anew || !scene) {
      const [earlier, map] = [scene, extras.map(maps.shown, linkType)];
      const roads = chooseRoads(period?.roads ?? map.roads, roadCount ?? wantedRoads, road);
      const pinAt = exact ? placeOf(exact.node, scaled)[0] : undefined;
      const standing = extras.standing(maps.shown, node, period);
      const drawn = { map, roads: roads.chosen, node: standing, pinAt, sizes: period?.sizes };
      scene = layOut(
        { ...drawn, circles: scaled, roots: terrain?.roots, standing: terrain?.standing },
        camera,
        earlier,
        isMoving,
      );
      const spotted = suggested.map(({ link, place: end }) => ({
        link,
        spot: end && placeOf(end, scaled)[0],
      }));
      scene = withSuggestions(scene, period ? [] : spotted);
      if (earlier && earlier.map.id !== map.id) motion = transition(earlier, scene);
      else if (laidOutAt !== scale) motion = null;
      laidOutAt = scale;
      key.show(scene, roads, terrain, period && { ...period, node: standing });
    }

    const t = motion ? clamp((performance.now() - motion.start) / motion.length) : 1;
    if (t === 1) motion = null;
    const isBusy = isMoving || camera.isFlying || loader.isBusy || !maps.isCurrent;
    surface.ariaBusy = String(motion !== null || isBusy);
    surface.classList.toggle("close", scale > 1);
    surface.classList.toggle("among-neighbors", Boolean(terrain && selection.steps));
    const painted = motion ? null : terrain;
    const landmark = region === undefined || region.includes(".") ? null : Number(region);
    picture.pan(camera, painted !== null);
    if (motion) picture.show(motion.frame(t), UNMARKED);
    else picture.show(scene, { landmark, road, zooming: maps.zooming });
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
        ...{ selected: landmark === null ? region : null, pinned: node?.id },
        // The atlas counts links of every type together.
        roadless: scene.map.legend.link_type !== null,
      },
    );
    if (motion) request = requestAnimationFrame(() => draw());
  }

  const stack = h(
    "div",
    { class: "picture", part: "picture", onkeydown },
    [surface, trail.element, key.remark, shareScrolling(host.element, camera)],
    [card.element, status.element],
  );
  return {
    element: h("div", { class: "frame" }, tools.element, stack, slider.element, key.element),
    travel,
    fail: status.fail,
    /** @param {Api.Source | null} source */
    update(source) {
      maps.use(source);
      refresh();
    },
  };
}
