// Follows a job to its end.

import { ProblemError, call, isMissing, request } from "./api.js";
import { wantsKey } from "./key.js";
/** @import { Job } from "./types.js" */

const RECONNECT_MS = 1000;
/** Jobs are listed newest first, and one that is active is seldom older than so many others. */
const RECENT_JOBS = 1000;

const pause = () => new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));

/** @param {Job} job */
export const isActive = (job) => job.status === "queued" || job.status === "running";

/** @param {Job} job With pins or without. */
export const isFit = (job) => job.kind === "fit" || job.kind === "pin";

/**
 * @param {Job} job
 * @returns {Promise<Job>}
 */
export const cancelJob = (job) => call(`jobs/${job.id}/cancel`, { method: "POST" });

/** @param {AbortSignal} [signal] The oldest first. */
export async function activeJobs(signal) {
  const { items } = await call("jobs", { query: { limit: RECENT_JOBS }, signal });
  return items.filter(isActive).reverse();
}

/**
 * Asks now and then, which unlike a stream holds no connection. A server that is away is asked again.
 * @type {(job: Job, signal: AbortSignal) => Promise<void>}
 */
export async function untilEnded(job, signal) {
  while (isActive(job) && !signal.aborted) {
    await pause();
    try {
      job = await call(`jobs/${job.id}`, { signal });
    } catch (error) {
      if (isMissing(error)) return;
    }
  }
}

/**
 * Reads the event stream by hand, because EventSource would need the key in the URL.
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Job>}
 */
async function* states(job, signal) {
  const { body } = await request(`jobs/${job.id}/events`, { signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  while (reader) {
    const { done, value } = await reader.read();
    if (done) return;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop() ?? "";
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
  }
}

/**
 * Waits through a restart of the server, after which its jobs resume.
 * @param {Job} job
 * @param {AbortSignal} signal
 * @param {(job: Job, inTouch: boolean) => void} onState
 * @returns {Promise<Job>} The job once it has succeeded; a failure or a cancel is thrown.
 */
export async function finish(job, signal, onState) {
  onState(job, true);
  while (isActive(job)) {
    try {
      for await (job of states(job, signal)) onState(job, true);
    } catch (error) {
      const refused =
        isMissing(error) || (error instanceof ProblemError && wantsKey(error.problem));
      if (signal.aborted || refused) throw error;
      onState(job, false);
    }
    if (isActive(job)) await pause();
  }
  signal.throwIfAborted();
  if (job.status === "succeeded") return job;
  throw new ProblemError(
    job.error ?? { status: 0, code: "canceled", title: "Canceled", detail: "Nothing was changed." },
  );
}
