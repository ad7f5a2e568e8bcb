// What the Links tab and a node's panel share: learning the links, and the reasons for one.

import { ifEditor } from "../access/offer.js";
import { call } from "../core/api.js";
import { activeJobs } from "../core/jobs.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { follow } from "../ui/progress.js";
import { deferred, perform } from "../ui/states.js";
import { hint } from "../ui/tables.js";
/** @import { Job } from "../core/types.js" */
/** @import { Context } from "./store.js" */

/** @param {{ text: string }[]} reasons */
export const reasonList = (reasons) =>
  h(
    "ul",
    { class: "link-reasons" },
    reasons.map(({ text }) => h("li", {}, text)),
  );

/**
 * Offers to learn the map's links, or follows a job that is doing so.
 * @type {(context: Context, signal: AbortSignal) => HTMLElement}
 */
export const invitation = ({ map, reload }, signal) =>
  deferred(signal, async () => {
    const outlet = h("div");
    /** @param {Job} [job] One that is under way already. */
    async function learn(job) {
      job ??= await call(`maps/${map.id}/links`, { method: "POST", signal });
      offer.hidden = true;
      await follow(job, outlet, signal).finally(() => (offer.hidden = false));
      await reload();
    }
    const start = button({ onclick: () => perform(start, outlet, learn) }, "Learn the links");
    const offer = h(
      "div",
      { class: "stack" },
      hint("netland first hides some links, and learns which signs give them away."),
      h("div", {}, ifEditor(start)),
    );
    const jobs = await activeJobs(signal);
    const running = jobs.find(({ kind, source }) => kind === "links" && source === map.id);
    if (running) perform(start, outlet, () => learn(running));
    return [offer, outlet];
  });
