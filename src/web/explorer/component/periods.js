// The slider that plays a map through its periods.

import { counted } from "../core/format.js";
import { everyItem } from "../core/pages.js";
import { nodesIn, roadsIn } from "../map/one-period.js";
import { fill, h, succession } from "../ui/dom.js";
import { button, iconButton } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
/** @import { Settings } from "../../types/netland-map.js" */
/** @import { Road } from "../core/types.js" */
/** @import { Period } from "../map/periods.js" */
/** @import { Loaded } from "./sources.js" */

/** @typedef {Omit<Period, "roads"> & { roads: Road[] }} DrawnPeriod */

/** All periods play in about this long, within the limits of one step. */
const PLAY_MS = 15_000;
const STEP_MS = { least: 120, most: 1200 };

/**
 * @param {AbortSignal} signal
 * @param {object} host
 * @param {(period: DrawnPeriod | null) => void} host.show Draws one period, or all time.
 * @param {(index: number | null) => void} host.onRest
 * @param {(error: unknown) => void} host.onError
 * @returns {{ element: HTMLElement, update: (from: Loaded, settings: Settings) => void }}
 */
export function periodSlider(signal, { show, onRest, onError }) {
  /** @type {Period[]} */
  let periods = [];
  /** @type {Pick<Loaded["map"], "roads">} */
  let whole = { roads: [] };
  /** @type {Period | null} */
  let shown = null;
  /** @type {number | null} */
  let wanted = null;
  let loadedFor = "";
  let timer = 0;
  const nextSignal = succession(signal);

  const caption = h("span", { class: "caption numeric", role: "status" });
  const play = iconButton("play", "Play", () => (timer ? rest(shown) : start()));
  const allTime = button({ class: "quiet", onclick: () => rest(null) }, "All time");
  const slider = h("input", {
    type: "range",
    min: 0,
    "aria-label": "Period",
    oninput: () => {
      stop();
      display(periods[slider.valueAsNumber]);
    },
    // A click on the thumb where it stands changes nothing, yet asks for that period.
    onclick: () => rest(periods[slider.valueAsNumber]),
    onchange: () => rest(periods[slider.valueAsNumber]),
  });
  const element = h(
    "div",
    { class: "period-slider", part: "periods", hidden: true },
    play,
    slider,
    caption,
    allTime,
  );

  /** @param {Period | null} period */
  function display(period = null) {
    fill(
      caption,
      h("strong", {}, period?.label ?? counted(periods.length, "period")),
      period && ` ${counted(nodesIn(period), "node")}, ${counted(period.links, "link")}`,
    );
    slider.value = String(period?.index ?? 0);
    slider.ariaValueText = period?.label ?? "All time";
    allTime.ariaPressed = String(!period);
    if (period === shown) return;
    shown = period;
    show(period && { ...period, roads: roadsIn(whole, period) });
  }

  /** @type {(name: "play" | "pause", label: string) => void} */
  function offer(name, label) {
    fill(play, icon(name));
    play.title = play.ariaLabel = label;
  }

  function stop() {
    clearInterval(timer);
    timer = 0;
    offer("play", "Play");
  }

  /** @param {Period | null} period */
  function rest(period = null) {
    stop();
    display(period);
    onRest(period?.index ?? null);
  }

  function start() {
    const next = () => periods[(shown?.index ?? -1) + 1];
    const step = Math.max(STEP_MS.least, Math.min(STEP_MS.most, PLAY_MS / periods.length));
    display(next() ?? periods[0]);
    offer("pause", "Pause");
    timer = setInterval(() => (next() ? display(next()) : rest(shown)), step);
  }

  const displayWanted = () => display(periods[wanted ?? -1]);

  /** @type {(from: Loaded, type: string | null) => Promise<void>} */
  async function load({ map, call }, type) {
    const loading = nextSignal();
    stop();
    [periods, whole] = [[], map];
    display(null);
    element.hidden = !map.history;
    if (!map.history) return;
    try {
      periods = await everyItem((page) =>
        call(`maps/${map.id}/periods`, { query: { ...page, type }, signal: loading }),
      );
      slider.max = String(periods.length - 1);
      displayWanted();
    } catch (error) {
      if (!loading.aborted) onError(error);
    }
  }

  signal.addEventListener("abort", stop);
  return {
    element,
    update(from, { period, linkType }) {
      const [moved, subject] = [wanted !== period, [from.map.id, linkType].join()];
      const isAnother = subject !== loadedFor;
      [wanted, loadedFor] = [period, subject];
      if (isAnother) load(from, linkType);
      else if (moved) displayWanted();
    },
  };
}
