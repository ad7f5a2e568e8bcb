// What the element has to say, in a corner of the picture: how far a job has come, or what went wrong.

import { percent } from "../core/format.js";
import { assign, fill, h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { problemOf, refusal } from "./sources.js";
/** @import { Job } from "../core/types.js" */
/** @import { Loaded } from "./sources.js" */

const POLL_SECONDS = 0.5;
const LEFT = "You stopped waiting. The server goes on with it.";

/** @type {(milliseconds: number, signal: AbortSignal) => Promise<void>} */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}

/** @param {unknown} error */
function explanation(error) {
  const { status, code } = problemOf(error);
  if (status === 401) return "The key to this map is missing, has expired or was withdrawn.";
  if (code === "canceled") return "Canceled.";
  return (error instanceof Error ? error.message : String(error)).replaceAll("`", "");
}

/** @param {(error: Error) => void} onError */
export function notice(onError) {
  const element = h("div", { class: "notice card" });
  /** @type {(role: string, text: string, action: [label: string, onclick: () => void]) => void} */
  const say = (role, text, [label, onclick]) =>
    void fill(element, h("p", { role }, text), button({ onclick }, label));
  const clear = () => void fill(element);

  return {
    element,
    clear,
    /** @type {(text: string, action: [label: string, onclick: () => void]) => void} */
    offer: (text, action) => say("status", text, action),

    /** @type {(error: unknown, retry?: () => void) => void} */
    fail(error, retry) {
      say("alert", explanation(error), retry ? ["Try again", retry] : ["Dismiss", clear]);
      onError(error instanceof Error ? error : new Error(String(error)));
    },

    /**
     * Shows a job until it has succeeded, and waits through a restart of the server.
     * @type {(job: Job, call: Loaded["call"], title: string, signal: AbortSignal, onProgress?: (fraction: number) => void) => Promise<Job>}
     */
    async follow(job, call, title, signal, onProgress) {
      const [bar, done] = [h("progress", { max: 1, "aria-label": "Progress" }), h("span")];
      let isLeft = false;
      // A key that only reads cannot end the job, but need not wait for it.
      const cancel = () =>
        call(`jobs/${job.id}/cancel`, { method: "POST" }).catch((error) =>
          problemOf(error).status === 403 ? (isLeft = true) : onError(error),
        );
      fill(
        element,
        h("div", {}, h("p", { role: "status" }, title, " ", done), bar),
        button({ onclick: cancel }, "Cancel"),
      );
      while (!isLeft && (job.status === "queued" || job.status === "running")) {
        const fraction = job.progress?.fraction ?? 0;
        done.textContent = fraction > 0 ? percent(fraction) : "";
        assign(bar, { value: fraction > 0 && fraction });
        onProgress?.(fraction);
        try {
          job = await call(`jobs/${job.id}`, { query: { wait: POLL_SECONDS }, signal });
        } catch (error) {
          const { status } = problemOf(error);
          if (status === undefined || (status >= 400 && status < 429)) throw error;
          await pause(2000 * POLL_SECONDS, signal);
        }
      }
      clear();
      if (job.status === "succeeded") return job;
      if (isLeft) throw refusal({ status: 0, code: "left", detail: LEFT });
      throw refusal(job.error ?? { status: 0, code: "canceled", detail: "It was canceled." });
    },
  };
}
