// Calls the public API. URLs are relative to the page, so that a proxy's path prefix just works.

import { askForKey, hasShare, storedKey, wantsKey } from "./key.js";
/** @import * as Api from "../../types/operations.js" */
/** @import { Problem } from "./types.js" */

/** @typedef {Record<string, string | number | boolean | null | undefined>} Query */
/**
 * @typedef {object} Call
 * @property {string} [method]
 * @property {Query} [query]
 * @property {object} [json]
 * @property {string} [version] The ETag that the thing must still have.
 * @property {AbortSignal} [signal]
 * @property {boolean} [unasked] The user did not ask for it, and so is not asked for a better key.
 */

/** The largest page that the API gives. */
export const EVERY_ITEM = 10_000;

/** A failure that can be shown to the user as it is. */
export class ProblemError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @param {unknown} error Whether the work was stopped on purpose, which is no failure. */
export const isCancel = (error) =>
  error instanceof ProblemError
    ? error.problem.code === "canceled"
    : error instanceof DOMException && error.name === "AbortError";

/** @param {unknown} error */
export const isMissing = (error) => error instanceof ProblemError && error.problem.status === 404;

const unreachable = () =>
  new ProblemError({
    status: 0,
    code: "unreachable",
    title: "The server did not answer",
    detail: "Check that netland is running and that you are connected, then try again.",
  });

/** @param {Query} query Entries that are null or undefined are left out. */
export function queryString(query) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text}`;
}

/** @param {Problem} problem Its detail, without the advice that is meant for programs. */
function forPeople({ status, code, detail }) {
  if (code === "read_only_key" && hasShare())
    return "A share can only read. Ask the map’s owner to do this.";
  if (status === 401) return "This server shows nothing without a key that it knows.";
  return detail
    .replace(/ \(?`GET [^`]*` lists them[.)]/, "")
    .replace(/^There is no (\w+) [0-9a-f-]{36};/, "This $1 is not there;");
}

/**
 * A proxy may answer in its own words, so the body is not always a problem.
 * @param {Response} response
 * @returns {Promise<Problem>}
 */
async function readProblem(response) {
  const body = await response.json().catch(() => null);
  if (typeof body?.detail === "string") return { ...body, detail: forPeople(body) };
  return {
    status: response.status,
    code: "unexpected_answer",
    title: `The request failed with status ${response.status}`,
    detail: "The answer gave no reason. If netland is behind a proxy, look in the proxy's log.",
  };
}

/**
 * Makes the attempt with the stored key, and again whenever the server wants another and gets it.
 * @param {(headers: Record<string, string>) => Promise<Response>} attempt
 * @param {boolean} [unasked]
 */
async function authorized(attempt, unasked) {
  for (;;) {
    const key = storedKey();
    const response = await attempt(key ? { Authorization: `Bearer ${key}` } : {});
    if (response.ok) return response;
    const problem = await readProblem(response);
    if (problem.status === 401 && hasShare()) dispatchEvent(new Event("shareended"));
    const retry =
      !unasked && wantsKey(problem) && (storedKey() !== key || (await askForKey(problem)));
    if (!retry) throw new ProblemError(problem);
  }
}

/**
 * @param {string} path
 * @param {Call} [options]
 */
export function request(path, { method = "GET", query = {}, json, version, signal, unasked } = {}) {
  return authorized(
    (headers) =>
      fetch(path + queryString(query), {
        method,
        signal,
        headers: {
          ...headers,
          ...(json && { "Content-Type": "application/json" }),
          ...(version && { "If-Match": version }),
        },
        body: json && JSON.stringify(json),
      }).catch((error) => {
        throw signal?.aborted ? error : unreachable();
      }),
    unasked,
  );
}

/**
 * @template {string} Path
 * @template {Api.Method} [Method="GET"]
 * @param {Api.Known<Path, Method>} path
 * @param {Omit<Call, "query" | "json"> & { method?: Method, query?: Api.Query<Path, Method>, json?: Api.Body<Path, Method> }} [options]
 * @returns {Promise<Api.Answer<Path, Method>>}
 */
export async function call(path, options) {
  const response = await request(path, /** @type {Call} */ (options));
  return response.status === 204 ? /** @type {never} */ (null) : response.json();
}

/**
 * Posts a form through XMLHttpRequest, since fetch cannot tell how much has been sent.
 * @param {string} path
 * @param {FormData} form
 * @param {AbortSignal} signal
 * @param {(fraction: number) => void} onProgress
 * @returns {Promise<any>} The answer's JSON.
 */
export async function postForm(path, form, signal, onProgress) {
  const response = await authorized(
    (headers) =>
      new Promise((resolve, reject) => {
        const transfer = new XMLHttpRequest();
        transfer.open("POST", path);
        for (const [name, value] of Object.entries(headers)) transfer.setRequestHeader(name, value);
        transfer.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
        transfer.onload = () =>
          resolve(new Response(transfer.response, { status: transfer.status }));
        transfer.onerror = () => reject(unreachable());
        transfer.onabort = () => reject(signal.reason);
        signal.addEventListener("abort", () => transfer.abort());
        transfer.send(form);
      }),
  );
  return response.json();
}
