// A progress bar with a caption and a way to stop.

import { onlyReads } from "../core/caller.js";
import { percent } from "../core/format.js";
import { cancelJob, finish } from "../core/jobs.js";
import { assign, fill, h } from "./dom.js";
import { button } from "./fields.js";
import { perform } from "./states.js";
/** @import { Job } from "../core/types.js" */

/** @type {Record<string, string>} */
const STAGES = {
  load: "Loading the network",
  choose: "Choosing the number of landmarks",
  embed: "Placing the nodes",
  cluster: "Finding the roles",
  refine: "Refining",
  divide: "Dividing the landmarks into regions",
  measure: "Measuring the roads",
  refit: "Fitting again",
  learn: "Learning what a link looks like",
  store: "Saving",
};

/** @param {(() => Promise<unknown>) | null} onCancel */
export function progressBar(onCancel) {
  const caption = h("span", { role: "status" });
  const done = h("span", { class: "muted numeric" });
  const bar = h("progress", { max: 1, "aria-label": "Progress" });
  const outlet = h("div");
  const cancel = button({ onclick: () => onCancel && perform(cancel, outlet, onCancel) }, "Cancel");
  const words = h("div", { class: "row spread" }, caption, done);
  return {
    element: h("div", { class: "progress" }, h("div", {}, words, bar, outlet), onCancel && cancel),
    /** @type {(text: string, fraction: number) => void} With no part done, the bar shows only that it is busy. */
    show(text, fraction) {
      if (caption.textContent !== text) caption.textContent = text;
      const hasBegun = fraction >= 0.005;
      done.textContent = hasBegun ? percent(fraction) : "";
      assign(bar, { value: hasBegun && fraction });
    },
  };
}

/**
 * Shows the job's progress in `outlet` until it ends, and then answers as `finish` does.
 * @param {Job} job
 * @param {Element} outlet
 * @param {AbortSignal} signal
 */
export async function follow(job, outlet, signal) {
  const bar = progressBar(onlyReads() ? null : () => cancelJob(job));
  fill(outlet, bar.element);
  try {
    return await finish(job, signal, ({ status, progress }, inTouch) => {
      if (!inTouch) return bar.show("The server does not answer. Trying again…", 0);
      const stage = STAGES[progress?.stage ?? ""] ?? "Working";
      bar.show(status === "queued" ? "Waiting for its turn" : stage, progress?.fraction ?? 0);
    });
  } finally {
    bar.element.remove();
  }
}
