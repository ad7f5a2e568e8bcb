// The state of a map's page. Whatever is drawn from it is drawn again when a part that it read changes.

import { succession } from "../ui/dom.js";
/** @import { Job, LineageEntry, Located, Network, Road, RoleMap } from "../core/types.js" */

/**
 * @typedef {object} State
 * @property {RoleMap} map
 * @property {Network} network
 * @property {LineageEntry[]} lineage
 * @property {string} view The tab.
 * @property {Record<string, string | undefined>} query The address's parameters.
 * @property {{ landmark: number | null, road: Road | null }} selection
 * @property {Located | null} node The one that the address names.
 * @property {import("./periods.js").Period | null} period The one that the address names.
 * @property {number | null} zooming The landmark that is being divided.
 */
/**
 * @typedef {object} Actions
 * @property {(step: (signal: AbortSignal) => Promise<RoleMap | Job>) => Promise<void>} derive
 *   Takes a step that makes a new map, shows its progress or failure, and goes to that map.
 * @property {(landmark: number, into: number) => Promise<void>} zoom
 * @property {() => Promise<void>} reload Fetches the map again, after a change to it.
 */
/** @typedef {State & Actions} Context */
/**
 * A view with `update` is handed every state. It is made again only for what it read while being made.
 * @typedef {{ element: HTMLElement, update?: (context: Context) => void }} View
 */

/** The parts of the state whose members change one by one. */
const GROUPS = ["query", "selection"];

/**
 * A stand-in for `source` that tells of each member that is read, by a function that reads it.
 * @template {object} T
 * @param {T} source
 * @param {(read: (source: any) => unknown) => void} onRead
 * @returns {T}
 */
const watched = (source, onRead, groups = GROUPS) =>
  new Proxy(source, {
    get(/** @type {any} */ target, /** @type {string} */ name) {
      if (groups.includes(name))
        return watched(target[name], (read) => onRead((whole) => read(whole[name])), []);
      onRead((whole) => whole[name]);
      return target[name];
    },
    // Whoever goes through all the members also depends on which there are.
    ownKeys(target) {
      onRead((whole) => Object.keys(whole).join());
      return Reflect.ownKeys(target);
    },
  });

export class Store {
  /** @type {Set<() => void>} */
  #listeners = new Set();

  /** @param {Context} context */
  constructor(context) {
    this.context = context;
  }

  /** @param {Partial<State>} changes */
  set(changes) {
    this.context = { ...this.context, ...changes };
    for (const listener of this.#listeners) listener();
  }

  /**
   * Draws now, and again whenever something that the drawing read has changed.
   * @param {AbortSignal} signal Ends it.
   * @param {(context: Context, signal: AbortSignal) => View | void} draw Its signal ends at the next drawing.
   */
  watch(signal, draw) {
    const nextSignal = succession(signal);
    const redraw = () => {
      const seen = this.context;
      /** @type {((context: Context) => unknown)[]} */
      const reads = [];
      const tracked = watched(seen, (read) => reads.push(read));
      const view = draw(tracked, nextSignal());
      const decisive = view?.update ? [...reads] : reads;
      view?.update?.(seen);
      return { view, isStale: () => decisive.some((read) => read(seen) !== read(this.context)) };
    };
    let drawn = redraw();
    const listener = () => {
      if (drawn.isStale()) drawn = redraw();
      else drawn.view?.update?.(this.context);
    };
    this.#listeners.add(listener);
    signal.addEventListener("abort", () => this.#listeners.delete(listener));
  }
}
