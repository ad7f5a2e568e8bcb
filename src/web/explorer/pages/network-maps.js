// A network's maps, and its fits that are under way.

import { isCancel } from "../core/api.js";
import { counted } from "../core/format.js";
import { activeJobs, isFit } from "../core/jobs.js";
import { fill, h } from "../ui/dom.js";
import { follow } from "../ui/progress.js";
import { failure } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { fittedMaps, mapLink } from "./map-list.js";
/** @import { Job } from "../core/types.js" */

/** Each holds one of the six connections that a browser allows itself. */
const MOST_FOLLOWED = 2;

/** @type {(network: () => string, signal: AbortSignal) => { element: HTMLElement, show: () => Promise<void>, track: (job: Job) => Promise<Job | null> }} */
export function networkMaps(network, signal) {
  /** @type {Set<string>} */
  const followed = new Set();
  /** The jobs that have had a card, which a late list may still call active. */
  const shown = new Set();
  const [running, listed] = [h("div", { class: "stack" }), h("div", { class: "stack" })];

  /** @param {Job} job Null unless it succeeds. */
  async function track(job) {
    const card = running.appendChild(h("div", { class: "card padded" }));
    followed.add(job.id);
    try {
      const ended = await follow(job, card, signal);
      card.remove();
      return ended;
    } catch (error) {
      fill(
        card,
        !signal.aborted && (isCancel(error) ? hint("The fit was canceled.") : failure(error)),
      );
      card.classList.add("ended");
      return null;
    } finally {
      followed.delete(job.id);
      show();
    }
  }

  async function show() {
    const id = network();
    try {
      const fits = (await activeJobs(signal)).filter((job) => job.network === id && isFit(job));
      const maps = await fittedMaps(id, signal);
      if (id !== network()) return;
      const waiting = fits.filter((job) => !shown.has(job.id));
      waiting.splice(0, Math.max(0, MOST_FOLLOWED - followed.size)).forEach(start);
      fill(
        listed,
        waiting.length > 0 && hint(`And ${counted(waiting.length, "more fit")} under way.`),
        maps.length > 0 && section("Maps", h("div", { class: "row" }, maps.map(mapLink))),
      );
    } catch (error) {
      if (!signal.aborted && id === network()) fill(listed, failure(error));
    }
  }

  /** @param {Job} job */
  function start(job) {
    shown.add(job.id);
    for (const card of running.querySelectorAll(".ended")) card.remove();
    return track(job);
  }

  return { element: h("div", { class: "stack roomy" }, running, listed), show, track: start };
}
