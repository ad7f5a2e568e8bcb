// The API key: asked for when the server wants one, and never put in a URL.

import { ask } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { checkbox, field } from "../ui/fields.js";
/** @import { Problem } from "./types.js" */

// Two servers may share an origin under different prefixes.
const SLOT = `netland-key:${location.pathname}`;

/** @type {Promise<boolean> | null} */
let asking = null;

export const storedKey = () => sessionStorage.getItem(SLOT) ?? localStorage.getItem(SLOT);

export function forgetKey() {
  sessionStorage.removeItem(SLOT);
  localStorage.removeItem(SLOT);
}

/**
 * Requests that are refused together share one dialog.
 * @param {Problem} problem
 * @returns {Promise<boolean>} Whether a key was given.
 */
export function askForKey(problem) {
  asking ??= prompt(problem).finally(() => (asking = null));
  return asking;
}

/** @param {Problem} problem */
async function prompt(problem) {
  const key = h("input", { type: "password", required: true, pattern: " *[!-~]+ *" });
  const remember = h("input", { type: "checkbox" });
  const reason = storedKey()
    ? "The server did not accept that key. Check it, and enter it again."
    : "Ask whoever runs this server for a key. A read key can explore; a write key can also upload, fit and rename.";
  const given = await ask({
    title: problem.status === 403 ? "This needs a write key" : "This server needs a key",
    content: [
      h("p", {}, problem.status === 403 ? problem.detail : reason),
      field("Key", key),
      checkbox("Remember it in this browser", remember),
    ],
    action: "Continue",
  });
  if (given) {
    forgetKey();
    (remember.checked ? localStorage : sessionStorage).setItem(SLOT, key.value.trim());
    dispatchEvent(new Event("keygiven"));
  }
  return given;
}
