// The map that the element shows, and the zooms that lead to it and from it.

import { succession } from "../ui/dom.js";
/** @import { Source } from "../../types/netland-map.js" */
/** @import { RoleMap } from "../core/types.js" */
/** @import { Loaded } from "./sources.js" */
/** @import { Host } from "./view.js" */

export class Maps {
  /** @type {Loaded | null} It stays while the next one loads. */
  shown = null;
  /** Whether `shown` is the present source's. */
  isCurrent = false;
  /** @type {Map<string, RoleMap["parent"]>} How each map that was shown came to be. */
  zooms = new Map();
  /** @type {number | null} The landmark that is being divided. */
  zooming = null;
  /** @type {Source | null} */
  #source = null;
  #host;
  #notice;
  #nextSignal;
  #onChange;

  /**
   * @param {Host} host
   * @param {ReturnType<typeof import("./notice.js").notice>} notice
   * @param {AbortSignal} signal
   * @param {() => void} onChange
   */
  constructor(host, notice, signal, onChange) {
    this.#host = host;
    this.#notice = notice;
    this.#onChange = onChange;
    this.#nextSignal = succession(signal);
  }

  /** @param {Source | null} source */
  use(source) {
    if (source === this.#source) return;
    this.#source = source;
    if (source) this.#load(source);
  }

  /** @param {Source} source */
  async #load(source) {
    const signal = this.#nextSignal();
    [this.isCurrent, this.zooming] = [false, null];
    try {
      const map = await source.call(`maps/${source.map}`, { signal });
      if (signal.aborted) return;
      if (map.id !== this.shown?.map.id) this.#notice.clear();
      this.zooms.set(map.id, map.parent);
      const call = /** @type {Loaded["call"]} */ (source.call.bind(source));
      [this.shown, this.isCurrent] = [{ map, call }, true];
    } catch (error) {
      if (!signal.aborted) this.#notice.fail(error, () => this.#load(source));
    }
    this.#onChange();
  }

  /** @param {number} landmark */
  async zoom(landmark, into = 2) {
    if (!this.shown || !this.isCurrent || this.zooming !== null) return;
    if (!this.#host.emit("netland-zoom", { landmark, into })) return;
    const [{ map, call }, signal] = [this.shown, this.#nextSignal()];
    this.zooming = landmark;
    this.#onChange();
    try {
      const query = { landmark, into, wait: 1 };
      const answer = await call(`maps/${map.id}/zoom`, { query, signal });
      const job =
        "status" in answer && (await this.#notice.follow(answer, call, "Zooming", signal));
      this.#open(job ? String(job.map) : answer.id);
    } catch (error) {
      if (signal.aborted) return;
      this.zooming = null;
      this.#notice.fail(error);
      this.#onChange();
    }
  }

  /** Only a map that was shown before is sure to be readable with this key. */
  get canZoomOut() {
    return this.zooms.has(this.shown?.map.parent?.map ?? "");
  }

  zoomOut() {
    if (this.shown?.map.parent) this.#open(this.shown.map.parent.map);
  }

  /** @param {string} map */
  #open(map) {
    const source = /** @type {Source} */ (this.#source);
    this.#host.open({ map, call: source.call.bind(source) });
  }
}
