// What stands in for content: while it loads, when there is none, and when it fails.

import { ProblemError, isCancel, isMissing } from "../core/api.js";
import { askForKey, wantsKey } from "../core/key.js";
import { inPageWords } from "../core/settings.js";
import { fill, h } from "./dom.js";
import { button } from "./fields.js";
import { icon } from "./icons.js";
/** @import { Child } from "./dom.js" */

export const loading = () =>
  h("div", { class: "loading", role: "status", "aria-label": "Loading" }, h("i"), h("i"), h("i"));

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const empty = (title, ...children) =>
  h("div", { class: "empty" }, h("strong", {}, title), ...children);

/** @param {string} text The API marks the names of parameters with backticks. */
const withCode = (text) =>
  text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? h("code", {}, part) : part));

/** @param {string[]} sentences */
export const notes = (sentences) =>
  sentences.length > 0 &&
  h(
    "ul",
    { class: "notes" },
    sentences.map((sentence) => h("li", {}, withCode(inPageWords(sentence)))),
  );

/** @param {import("../core/types.js").Problem} problem */
function keyButton(problem) {
  async function onclick() {
    if (!(await askForKey(problem, true))) return;
    if (problem.status === 401) location.reload();
    else control.replaceWith("The key is changed, so you can try again.");
  }
  const control = button({ class: "button primary", onclick }, "Enter a key");
  return control;
}

/**
 * @param {unknown} error
 * @param {Child} [remedy]
 */
export function failure(error, remedy) {
  const expected = error instanceof ProblemError;
  if (!expected) console.error(error);
  const { title, detail } = expected
    ? error.problem
    : { title: "The explorer ran into a fault", detail: `${error}. Reload the page to go on.` };
  // There, a word such as `links` is the file's own, and no setting of a fit.
  const isAboutFile = expected && error.problem.code === "unreadable_file";
  return h(
    "div",
    { class: "failure", role: "alert" },
    icon("alert"),
    h(
      "div",
      {},
      h("strong", {}, title),
      h("p", {}, withCode(isAboutFile ? detail : inPageWords(detail))),
      expected && wantsKey(error.problem) ? keyButton(error.problem) : remedy,
    ),
  );
}

/**
 * An element that shows the content once it is made, or why it could not be.
 * @param {AbortSignal} signal
 * @param {() => Promise<Child>} make
 */
export function deferred(signal, make) {
  const element = h("div", { class: "deferred" });
  const attempt = async () => {
    fill(element, loading());
    try {
      fill(element, await make());
    } catch (error) {
      if (signal.aborted) return;
      fill(element, failure(error, !isMissing(error) && button({ onclick: attempt }, "Try again")));
    }
  };
  attempt();
  return element;
}

/**
 * Runs what a control asks for, ignoring the control meanwhile and showing a failure in `outlet`.
 * @param {HTMLElement} control
 * @param {Element} outlet
 * @param {() => Promise<unknown>} action
 */
export async function perform(control, outlet, action) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = "true";
  fill(outlet);
  try {
    await action();
  } catch (error) {
    fill(outlet, !isCancel(error) && failure(error));
  } finally {
    control.ariaBusy = null;
  }
}
