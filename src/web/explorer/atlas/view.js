// The map view. It outlives each map that it shows, so that one can turn into the next.

import { clamp } from "../core/numbers.js";
import { amend, indexBelow } from "../core/route.js";
import { Camera } from "../ui/camera.js";
import { assign, h, svg } from "../ui/dom.js";
import { origins } from "../map/lineage.js";
import { select } from "../map/selection.js";
import { dividing } from "./division.js";
import { drawing } from "./drawing.js";
import { legend } from "./legend.js";
import { rankRoads, roadKey } from "../map/ranking.js";
import { layOut } from "./scene.js";
/** @import { Context, View } from "../map/store.js" */
/** @import { Scene } from "./scene.js" */

const DIVIDE_MS = 1300;
const MERGE_MS = 800;
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
const UNMARKED = { landmark: null, road: null, zooming: null };

/**
 * @param {Context} context
 * @param {AbortSignal} signal
 * @returns {View}
 */
export function atlasView(context, signal) {
  /** @type {Scene | null} */
  let scene = null;
  let laidOutFor = "";
  /** @type {{ start: number, length: number, frame: (t: number) => Scene } | null} */
  let motion = null;
  let request = 0;

  const picture = drawing({ select, zoom: (landmark) => context.zoom(landmark, 2) });
  const canvas = svg(
    "svg",
    { onclick: (event) => event.target === event.currentTarget && select({}) },
    picture.element,
  );
  const surface = h(
    "div",
    {
      class: "surface",
      tabindex: 0,
      role: "group",
      "aria-label":
        "The map. Tab moves among the landmarks, Enter selects one and Z zooms into it. Arrows pan; plus and minus scale.",
    },
    canvas,
  );
  const camera = new Camera(surface, signal, () => {
    assign(picture.element, { transform: `translate(${camera.x} ${camera.y})` });
    if (laidOutFor === viewportKey()) return;
    motion = null;
    arrange();
  });
  const viewportKey = () => [camera.width, camera.height, camera.scale].join();
  const key = legend(camera.controls(), (count, settled) =>
    settled ? amend({ roads: count }) : arrange(count),
  );

  function paint() {
    cancelAnimationFrame(request);
    if (!scene || signal.aborted) return;
    const t = motion ? clamp((performance.now() - motion.start) / motion.length) : 1;
    if (t === 1) motion = null;
    surface.ariaBusy = String(motion !== null);
    if (motion) {
      picture.show(motion.frame(t), UNMARKED);
      request = requestAnimationFrame(paint);
    } else {
      const { landmark, road } = context.selection;
      picture.show(scene, { landmark, road: road && roadKey(road), zooming: context.zooming });
    }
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

  /** @param {number} [roadCount] */
  function arrange(roadCount) {
    if (camera.width === 0) return;
    const { map, query, selection, node } = context;
    const ranking = rankRoads(map);
    roadCount ??= indexBelow(query.roads, ranking.roads.length + 1) ?? ranking.usual;
    const roads = ranking.roads.filter((road, rank) => rank < roadCount || road === selection.road);
    const earlier = scene;
    scene = layOut({ map, roads, node }, camera, earlier);
    laidOutFor = viewportKey();
    if (earlier && earlier.map.id !== map.id) motion = transition(earlier, scene);
    key.show(scene, ranking);
    paint();
  }

  return {
    element: h("div", { class: "atlas" }, surface, key.element),
    update(next) {
      const earlier = context;
      context = next;
      if (next.network.id !== earlier.network.id) camera.reset();
      arrange();
      const { landmark } = next.selection;
      if (scene && landmark !== null && landmark !== earlier.selection.landmark)
        camera.reveal(scene.discs[landmark]);
      if (scene?.pin && next.node !== earlier.node) camera.reveal(scene.pin);
    },
  };
}
