// A network's maps, and its fits that are under way.

import { call, isCancel } from "../core/api.js";
import { counted } from "../core/format.js";
import { activeJobs, isFit } from "../core/jobs.js";
import { href } from "../core/route.js";
import { fill, h } from "../ui/dom.js";
import { follow } from "../ui/progress.js";
import { failure } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { fittedMaps, mapLinks } from "./map-list.js";
/** @import { Job } from "../core/types.js" */

/** Each holds one of the six connections that a browser allows itself. */
const MOST_FOLLOWED = 2;

/** @type {(draft: import("./draft.js").Draft, signal: AbortSignal) => { element: HTMLElement, show: () => Promise<void>, track: (job: Job) => Promise<Job | null> }} */
export function networkMaps(draft, signal) {
  const network = () => draft.network.id;
  /** @type {Set<string>} */
  const followed = new Set();
  /** The jobs that have had a card, which a late list may still call active. */
  const shown = new Set();
  const [running, listed] = [h("div", { class: "stack" }), h("div", { class: "stack" })];

  /** @param {Job} job Null unless it succeeds. */
  async function track(job) {
    const card = running.appendChild(h("div", { class: "card padded" }));
    followed.add(job.id);
    draft.choose({ job: job.id });
    try {
      const ended = await follow(job, card, signal);
      const link = h("a", { href: href(["maps", String(ended.map)]) }, "Open it");
      fill(card, h("p", { role: "status" }, "The map is ready. ", link));
      return ended;
    } catch (error) {
      fill(
        card,
        !signal.aborted && (isCancel(error) ? hint("The fit was canceled.") : failure(error)),
      );
      return null;
    } finally {
      card.classList.add("ended");
      if (!signal.aborted && draft.choices.job === job.id) draft.choose({ job: null });
      followed.delete(job.id);
      show();
    }
  }

  async function show() {
    const id = network();
    try {
      const fits = (await activeJobs(signal)).filter((job) => job.network === id && isFit(job));
      const { job: begun } = draft.choices;
      // It may have ended while the page was away. One that is long gone needs no word.
      if (begun && !shown.has(begun) && !fits.some((job) => job.id === begun))
        await call(`jobs/${begun}`, { signal }).then(
          (job) => fits.push(job),
          () => signal.aborted || draft.choose({ job: null }),
        );
      const maps = await fittedMaps(id, signal);
      if (id !== network()) return;
      const waiting = fits.filter((job) => !shown.has(job.id));
      waiting.splice(0, Math.max(0, MOST_FOLLOWED - followed.size)).forEach(start);
      fill(
        listed,
        waiting.length > 0 && hint(`And ${counted(waiting.length, "more fit")} under way.`),
        maps.length > 0 && section("Maps", h("div", { class: "row" }, mapLinks(maps))),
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
