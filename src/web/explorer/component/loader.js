// Gets a map's atlas made, and then loads the part of it that is in view.

import { call, isCancel } from "../core/api.js";
import { announceAtlas, hasAtlas } from "../map/regions.js";
import { fill, h, succession } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { follow } from "../ui/progress.js";
import { failure } from "../ui/states.js";
import { unproject } from "./plane.js";
import { GLIMPSE_RADIUS, Terrain, isInView } from "./terrain.js";
/** @import { RoleMap } from "../core/types.js" */
/** @import { Circle, Size } from "./geometry.js" */

/** More than this around the screen is loaded too, in pixels, so that a pan finds it there. */
const MARGIN = 100;
/** The scale at which detail is loaded goes in steps of this. */
const DETAIL_STEP = Math.SQRT2;

/**
 * The viewport to ask for. It moves in steps, so that most frames need no request and the browser's cache
 * knows a view that it has seen.
 * @type {(map: RoleMap, circles: Circle[], screen: Size) => { bounds: string, min_radius: number } | null}
 */
function viewportOf({ landmarks }, circles, screen) {
  const corners = circles.flatMap((circle, index) => {
    if (!isInView(circle, screen, MARGIN)) return [];
    const { x, y, r } = circle;
    return [
      { x: Math.max(x - r, -MARGIN), y: Math.max(y - r, -MARGIN) },
      { x: Math.min(x + r, screen.width + MARGIN), y: Math.min(y + r, screen.height + MARGIN) },
    ].map((corner) => unproject(corner, landmarks[index], circle));
  });
  if (corners.length === 0) return null;
  const level = Math.ceil(Math.log(circles[0].r / landmarks[0].radius) / Math.log(DETAIL_STEP));
  const pixel = DETAIL_STEP ** -level;
  const grid = 2 * MARGIN * pixel;
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis] / grid));
  const low = [xs, ys].map((along) => Math.floor(Math.min(...along)));
  const high = [xs, ys].map((along) => Math.ceil(Math.max(...along)));
  const bounds = [...low, ...high].map((steps) => steps * grid).join();
  return { bounds, min_radius: GLIMPSE_RADIUS * pixel };
}

export class Loader {
  /** Where the job's progress and any failure show. */
  element = h("div", { class: "loader card" });
  /** @type {Terrain | null} */
  terrain = null;
  /** @type {number | null} The least distance between nodes; null until the atlas is there. */
  spacing = null;
  /** Whether more is on its way. */
  isBusy = false;
  /** @type {RoleMap | null} */
  #map = null;
  #loaded = "";
  /** @type {AbortSignal} */
  #signal;
  #nextSignal;
  #onChange;

  /**
   * @param {AbortSignal} signal
   * @param {() => void} onChange
   */
  constructor(signal, onChange) {
    this.#signal = signal;
    this.#nextSignal = succession(signal);
    this.#onChange = onChange;
  }

  /** @param {RoleMap} map A new object for the same map means that its names may have changed. */
  use(map) {
    if (map === this.#map) return;
    const isNew = map.id !== this.#map?.id;
    [this.#map, this.#loaded] = [map, ""];
    if (!isNew) return;
    [this.terrain, this.spacing, this.#signal] = [null, null, this.#nextSignal()];
    this.#attempt(() => this.#obtain(map, true));
  }

  /**
   * @param {Circle[]} circles The landmarks, on the screen.
   * @param {Size} screen
   */
  cover(circles, screen) {
    const map = this.#map;
    if (!map || this.isBusy || this.spacing === null) return;
    const query = viewportOf(map, circles, screen);
    if (!query || JSON.stringify(query) === this.#loaded) return;
    this.#loaded = JSON.stringify(query);
    const signal = this.#signal;
    this.#attempt(async () => {
      this.terrain = new Terrain(await call(`maps/${map.id}/atlas/viewport`, { query, signal }));
    });
  }

  /** @type {(map: RoleMap, unasked: boolean) => Promise<void>} */
  #obtain = async (map, unasked) => {
    const signal = this.#signal;
    if (!hasAtlas(map)) {
      const job = await call(`maps/${map.id}/atlas`, { method: "POST", signal, unasked });
      await follow(job, this.element, signal);
      announceAtlas(map);
    }
    this.spacing = (await call(`maps/${map.id}/atlas`, { signal })).node_spacing;
  };

  /** @param {() => Promise<void>} step */
  async #attempt(step) {
    const [signal, map] = [this.#signal, /** @type {RoleMap} */ (this.#map)];
    this.isBusy = true;
    fill(this.element);
    try {
      await step();
    } catch (error) {
      if (signal.aborted) return;
      const onclick = () => {
        this.#loaded = "";
        this.#attempt(() => this.#obtain(map, false));
      };
      const isMade = this.spacing !== null;
      const retry = button({ onclick }, isMade ? "Try again" : "Open the landmarks");
      fill(this.element, isCancel(error) ? retry : failure(error, retry));
    }
    if (signal.aborted) return;
    this.isBusy = false;
    this.#onChange();
  }
}
