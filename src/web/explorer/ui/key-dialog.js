// Asks for an API key.

import { keepKey, storedKey } from "../core/key.js";
import { ask } from "./dialog.js";
import { h } from "./dom.js";
import { checkbox, field } from "./fields.js";

/**
 * @param {import("../core/types.js").Problem} problem
 * @returns {Promise<boolean>} Whether a key was given.
 */
export async function keyDialog(problem) {
  const key = h("input", { type: "password", required: true, pattern: " *[!-~]+ *" });
  const remember = h("input", { type: "checkbox" });
  const reason = storedKey()
    ? "The server did not accept that key. Check it, and enter it again."
    : "Ask whoever runs this server for a key of your own.";
  const given = await ask({
    title: problem.status === 403 ? "This needs a write key" : "This server needs a key",
    content: [
      h("p", {}, problem.status === 403 ? problem.detail : reason),
      field("Key", key),
      checkbox("Remember it in this browser", remember),
    ],
    action: "Continue",
  });
  if (given) keepKey(key.value.trim(), remember.checked);
  return given;
}
