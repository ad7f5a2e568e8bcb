// Gets a map's atlas made, and then loads the part of it that is in view.

import { unproject } from "../atlas/plane.js";
import { GLIMPSE_RADIUS, TEXTURE_RADIUS, Terrain, isInView } from "../atlas/terrain.js";
import { succession } from "../ui/dom.js";
import { pause } from "./notice.js";
import { isMany, selectionBody } from "./selection.js";
import { problemOf } from "./sources.js";
/** @import { Settings } from "../../types/netland-map.js" */
/** @import { Circle, Size } from "../atlas/geometry.js" */
/** @import { Job, RoleMap } from "../core/types.js" */
/** @import { Loaded } from "./sources.js" */

/** More than this around the screen is loaded too, in pixels, so that a pan finds it there. */
const MARGIN = 100;
/** The scale at which detail is loaded goes in steps of this. */
const DETAIL_STEP = Math.SQRT2;
/** Whoever may not make the atlas looks for it ever less often. */
const LOOKING_MS = { first: 1000, most: 60_000 };

/**
 * The viewport to ask for. It moves in steps, so that most frames need no request and the browser's cache
 * knows a view that it has seen.
 * @type {(map: RoleMap, circles: Circle[], screen: Size) => { bounds: string, min_radius: number, outline_radius: number } | null}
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
  return { bounds, min_radius: GLIMPSE_RADIUS * pixel, outline_radius: TEXTURE_RADIUS * pixel };
}

/** @type {WeakMap<Settings, { json: import("../atlas/terrain.js").Marking & { filter?: Settings["filter"] }, text: string }>} */
const markings = new WeakMap();

/** @param {Settings} settings Each frame asks, and a selection may be long. */
function markingOf(settings) {
  const { colorBy, filter, selection } = settings;
  const json = markings.get(settings)?.json ?? {
    ...(colorBy !== null && { color: colorBy }),
    ...(Object.keys(filter).length > 0 && { filter }),
    ...(isMany(selection) && { selection: selectionBody({ selection, filter: {} }) }),
  };
  const marking = markings.get(settings) ?? { json, text: JSON.stringify(json) };
  markings.set(settings, marking);
  return marking;
}

export class Loader {
  /** @type {Terrain | null} */
  terrain = null;
  /** @type {number | null} The least distance between nodes; null until the atlas is there. */
  spacing = null;
  /** @type {number | null} The same in the levels that are shown before then. */
  draftSpacing = null;
  /** Whether more is on its way. */
  isBusy = false;
  /** @type {Loaded | null} */
  #from = null;
  #asked = "";
  #hasFailed = false;
  /** @type {{ job: string, fraction: number, asked: string, isBusy: boolean } | null} */
  #making = null;
  /** @type {unknown} */
  #contents;
  /** @type {AbortSignal} */
  #signal;
  #nextSignal;
  #notice;
  #onChange;

  /**
   * @param {ReturnType<typeof import("./notice.js").notice>} notice
   * @param {AbortSignal} signal
   * @param {() => void} onChange
   */
  constructor(notice, signal, onChange) {
    this.#notice = notice;
    this.#signal = signal;
    this.#nextSignal = succession(signal);
    this.#onChange = onChange;
  }

  /** @param {Loaded} from Another for the same map means that its names may have changed. */
  use(from) {
    if (from === this.#from) return;
    const isNew = from.map.id !== this.#from?.map.id;
    [this.#from, this.#asked] = [from, ""];
    if (!isNew && this.spacing !== null) return;
    [this.terrain, this.spacing, this.draftSpacing, this.#contents] = [null, null, null, null];
    this.#obtain(true);
  }

  /**
   * @param {Circle[]} circles The landmarks, on the screen.
   * @param {Size} screen
   * @param {Settings} settings
   */
  cover(circles, screen, settings) {
    if (this.#making) return void this.#coverDraft(circles, screen, settings);
    if (!this.#from || this.isBusy || this.spacing === null) return;
    const { map, call } = this.#from;
    const query = viewportOf(map, circles, screen);
    const { json, text } = markingOf(settings);
    const asked = JSON.stringify(query) + text;
    if (!query || asked === this.#asked) return;
    this.#asked = asked;
    this.#attempt(async (signal) => {
      const path = /** @type {const} */ (`maps/${map.id}/atlas/viewport`);
      // A plain view is a GET, which the browser's cache can answer.
      const contents = await (Object.keys(json).length > 0
        ? call(path, { method: "POST", query, json, signal })
        : call(path, { query, signal }));
      if (signal.aborted) return;
      // Inline data is all there is, whatever the view.
      if (contents !== this.#contents) this.terrain = new Terrain(contents, json);
      this.#contents = contents;
    });
  }

  /**
   * Shows the levels that the job has found. Its progress moves with each.
   * @type {(circles: Circle[], screen: Size, settings: Settings) => Promise<void>}
   */
  async #coverDraft(circles, screen, settings) {
    const [{ map, call }, making] = [/** @type {Loaded} */ (this.#from), this.#making];
    // Colours, filters and selections need the whole atlas.
    const isPlain = Object.keys(markingOf(settings).json).length === 0;
    if (!making?.fraction || making.isBusy || !isPlain) return;
    const query = viewportOf(map, circles, screen);
    const asked = JSON.stringify([query, making.fraction]);
    if (!query || asked === making.asked) return;
    Object.assign(making, { asked, isBusy: true });
    // What goes wrong with the job is said by whoever follows it.
    const draft = await call(`jobs/${making.job}/atlas`, { query, signal: this.#signal }).catch(
      () => null,
    );
    making.isBusy = false;
    if (making !== this.#making) return;
    if (draft?.found) {
      this.terrain = new Terrain(draft.found.viewport, {});
      this.draftSpacing = draft.found.node_spacing;
    }
    this.#onChange();
  }

  /** @type {(job: Job, signal: AbortSignal) => Promise<void>} */
  async #follow(job, signal) {
    const { call } = /** @type {Loaded} */ (this.#from);
    const making = { job: job.id, fraction: 0, asked: "", isBusy: false };
    this.#making = making;
    try {
      await this.#notice.follow(
        job,
        call,
        "Dividing the landmarks into regions",
        signal,
        (fraction) => {
          if (fraction === making.fraction) return;
          making.fraction = fraction;
          this.#onChange();
        },
      );
    } catch (error) {
      if (making === this.#making) [this.terrain, this.draftSpacing] = [null, null];
      throw error;
    } finally {
      if (making === this.#making) this.#making = null;
    }
  }

  /** @param {boolean} unasked */
  #obtain(unasked) {
    const { map, call } = /** @type {Loaded} */ (this.#from);
    [this.#asked, this.#signal, this.#making] = ["", this.#nextSignal(), null];
    this.#attempt(async (signal) => {
      if (!map.has_atlas && this.spacing === null) await this.#make(unasked, signal);
      this.spacing = (await call(`maps/${map.id}/atlas`, { signal })).node_spacing;
    });
  }

  /** @type {(unasked: boolean, signal: AbortSignal) => Promise<unknown>} */
  async #make(unasked, signal) {
    const { map, call } = /** @type {Loaded} */ (this.#from);
    try {
      const job = await call(`maps/${map.id}/atlas`, { method: "POST", signal, unasked });
      return this.#follow(job, signal);
    } catch (error) {
      if (problemOf(error).status !== 403) throw error;
    }
    const text = "The landmarks will open once the map’s owner has had them divided.";
    this.#notice.offer(text, ["Open the landmarks", () => this.#obtain(false)]);
    this.isBusy = false;
    this.#onChange();
    for (let wait = LOOKING_MS.first; ; wait = Math.min(1.5 * wait, LOOKING_MS.most)) {
      await pause(wait, signal);
      const { has_atlas: isMade } = await call(`maps/${map.id}`, { signal, unasked: true });
      if (isMade) return this.#notice.clear();
    }
  }

  /** @param {(signal: AbortSignal) => Promise<void>} step */
  async #attempt(step) {
    const signal = this.#signal;
    this.isBusy = true;
    try {
      await step(signal);
      if (this.#hasFailed) this.#notice.clear();
      this.#hasFailed = false;
    } catch (error) {
      if (signal.aborted) return;
      this.#hasFailed = true;
      this.#notice.fail(error, () => {
        this.#notice.clear();
        this.#obtain(false);
      });
    }
    if (signal.aborted) return;
    this.isBusy = false;
    this.#onChange();
  }
}
