// The custom element: its attributes, properties, methods and events. The view does the rest.

import { succession } from "../ui/dom.js";
import { inlineSource } from "./inline-source.js";
import { asSelection, selectedIds, selectionProfile } from "./selection.js";
import { httpSource } from "./sources.js";
import { SHEETS } from "./styles.js";
import { mapView } from "./view.js";
/** @import * as Api from "../../types/netland-map.js" */

/** @type {Api.Settings} */
const DEFAULTS = {
  ...{ selection: {}, marker: null, colorBy: null, filter: {} },
  ...{ layers: true, linkType: null, roads: null, period: null },
};

/** @type {Record<string, [property: keyof Api.Settings | "view", read: (text: string) => unknown]>} */
const ATTRIBUTES = {
  marker: ["marker", String],
  "color-by": ["colorBy", (text) => text || null],
  filter: ["filter", JSON.parse],
  layers: ["layers", (text) => text !== "false"],
  "link-type": ["linkType", (text) => text || null],
  roads: ["roads", Number],
  period: ["period", Number],
  view: ["view", JSON.parse],
};
const ADDRESS = ["src", "key", "api-key"];

/** @implements {Api.MapApi} */
export class NetlandMap extends HTMLElement {
  static observedAttributes = [...ADDRESS, ...Object.keys(ATTRIBUTES)];

  #root = this.attachShadow({ mode: "open" });
  #settings = DEFAULTS;
  /** @type {Api.Source | null} */
  #source = null;
  /** Whether the source is to be made anew from the attributes. */
  #isReaddressed = true;
  /** @type {ReturnType<typeof mapView> | null} While it is in a document. */
  #shown = null;
  /** @type {((view: ReturnType<typeof mapView>) => void) | null} A move that waits for that. */
  #onShown = null;
  /** @type {Api.View | null} */
  #lastView = null;
  #life = new AbortController();
  #nextReport = succession(new AbortController().signal);
  #isScheduled = false;

  constructor() {
    super();
    this.#root.adoptedStyleSheets = SHEETS;
  }

  connectedCallback() {
    // A property that was set before the element was defined would hide its setter.
    for (const name of [...Object.keys(DEFAULTS), "source", "view"]) {
      const early = Object.getOwnPropertyDescriptor(this, name);
      if (early && Reflect.deleteProperty(this, name)) Reflect.set(this, name, early.value);
    }
    this.#life = new AbortController();
    const host = {
      element: this,
      settings: () => this.#settings,
      change: this.#change.bind(this),
      emit: this.#emit.bind(this),
      open: this.#open.bind(this),
    };
    this.#shown = mapView(host, this.#life.signal);
    this.#root.replaceChildren(this.#shown.element);
    this.#onShown?.(this.#shown);
    this.#onShown = null;
    this.#schedule();
  }

  disconnectedCallback() {
    const view = this.view;
    this.#life.abort();
    this.#shown = null;
    this.view = view;
  }

  /** @type {(name: string, before: string | null, text: string | null) => void} */
  attributeChangedCallback(name, before, text) {
    if (text === before) return;
    if (ADDRESS.includes(name)) {
      this.#isReaddressed = true;
      return this.#schedule();
    }
    const [property, read] = ATTRIBUTES[name];
    try {
      Reflect.set(this, property, text === null ? null : read(text));
    } catch (cause) {
      throw new SyntaxError(`The attribute ${name} of <netland-map> must be JSON.`, { cause });
    }
  }

  get source() {
    if (!this.#isReaddressed) return this.#source;
    const [address, data] = [this.getAttribute("src"), this.querySelector("script")?.textContent];
    const key = this.getAttribute("key") ?? this.getAttribute("api-key");
    if (address) this.#source = httpSource(address, key);
    else this.#source = data ? inlineSource(JSON.parse(data)) : null;
    this.#isReaddressed = this.#source === null;
    return this.#source;
  }
  set source(source) {
    [this.#source, this.#isReaddressed] = [source, !source];
    this.#schedule();
  }

  get view() {
    return this.#shown ? this.#shown.travel.view() : this.#lastView;
  }
  set view(view) {
    this.#lastView = view ?? null;
    this.#travel(this.#lastView, true);
  }

  get selection() {
    return this.#settings.selection;
  }
  set selection(selection) {
    this.#set({ selection });
  }

  get marker() {
    return this.#settings.marker;
  }
  set marker(marker) {
    this.#set({ marker });
  }

  get colorBy() {
    return this.#settings.colorBy;
  }
  set colorBy(colorBy) {
    this.#set({ colorBy });
  }

  get filter() {
    return this.#settings.filter;
  }
  set filter(filter) {
    this.#set({ filter });
  }

  get layers() {
    return this.#settings.layers;
  }
  set layers(layers) {
    this.#set({ layers });
  }

  get linkType() {
    return this.#settings.linkType;
  }
  set linkType(linkType) {
    this.#set({ linkType });
  }

  get roads() {
    return this.#settings.roads;
  }
  set roads(roads) {
    this.#set({ roads });
  }

  get period() {
    return this.#settings.period;
  }
  set period(period) {
    this.#set({ period });
  }

  /** @type {Api.MapApi["select"]} */
  select(chosen) {
    const selection = asSelection(chosen);
    this.#set({ selection, marker: selection.nodes?.length === 1 ? selection.nodes[0] : null });
    return this.#report();
  }

  /** @type {Api.MapApi["flyTo"]} */
  flyTo(destination) {
    return this.#travel(destination, false);
  }

  /** @type {Api.MapApi["profile"]} */
  async profile() {
    return selectionProfile(await this.#loaded(), this.#settings);
  }

  /** @type {(destination: Api.Destination, atOnce: boolean) => Promise<void>} */
  #travel(destination, atOnce) {
    if (this.#shown) return this.#shown.travel.go(destination, atOnce);
    return new Promise((resolve) => {
      this.#onShown = (shown) => resolve(shown.travel.go(destination, atOnce));
    });
  }

  /** The source under the id of the map that it gave, which for `latest` is another. */
  async #loaded() {
    const { source } = this;
    if (!source) throw new Error("<netland-map> has no map yet. Give it src or source.");
    const { id } = await source.call(`maps/${source.map}`);
    return { map: id, call: source.call.bind(source) };
  }

  /** @param {Partial<Api.Settings>} changes An equal value changes nothing, so a page may set them all at each render. */
  #set(changes) {
    for (const [name, given] of Object.entries(changes)) {
      const value = given ?? Reflect.get(DEFAULTS, name);
      if (JSON.stringify(value) === JSON.stringify(Reflect.get(this.#settings, name))) continue;
      this.#settings = { ...this.#settings, [name]: structuredClone(value) };
      this.#schedule();
    }
  }

  /** @param {Partial<Api.Settings>} changes The user's. */
  #change(changes) {
    if (!this.#emit("netland-change", changes)) return;
    const { selection, filter } = this.#settings;
    this.#set(changes);
    const isNarrowed = filter !== this.filter && Object.keys(selection).length > 0;
    if (selection !== this.selection || isNarrowed)
      this.#report().catch((error) => this.#shown?.fail(error));
  }

  /** @param {Api.Source} source A zoom of the map that is shown, or the map above it. */
  #open(source) {
    this.source = source;
    this.#change({ selection: {} });
  }

  async #report() {
    const [latest, settings] = [this.#nextReport(), this.#settings];
    const nodes = await selectedIds(await this.#loaded(), settings);
    const selected = { nodes, selection: settings.selection };
    if (!latest.aborted) this.#emit("netland-select", selected);
    return selected;
  }

  /**
   * @template {keyof Api.Events} Name
   * @param {Name} name
   * @param {Api.Events[Name]["detail"]} detail
   * @returns {boolean} False if a listener canceled it.
   */
  #emit(name, detail) {
    const options = { detail, bubbles: true, composed: true, cancelable: true };
    return this.dispatchEvent(new CustomEvent(name, options));
  }

  /** Settings that are given together are drawn together. */
  #schedule() {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    queueMicrotask(() => {
      this.#isScheduled = false;
      try {
        this.#shown?.update(this.source);
      } catch (error) {
        this.#shown?.fail(error);
      }
    });
  }
}
