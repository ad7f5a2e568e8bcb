// The API key: asked for when the server wants one, and never sent in a URL.

/** @import { Problem } from "./types.js" */

// Two servers may share an origin under different prefixes.
const SLOT = `netland-key:${location.pathname}`;

/** @type {Promise<boolean> | null} */
let asking = null;
/** Set once the user has said no, after which only they bring the question back. */
let declined = false;

/** @type {(problem: Problem) => Promise<boolean>} */
let prompt = async () => false;

/** @param {typeof prompt} ask Asks the user, and tells whether a key was given. */
export function onKeyWanted(ask) {
  prompt = ask;
}

export const storedKey = () => sessionStorage.getItem(SLOT) ?? localStorage.getItem(SLOT);

export const hasShare = () => storedKey()?.startsWith("netland_share_") ?? false;

/** It hides a remembered key in this tab alone, so that opening a share signs nobody out. */
export const borrowKey = (/** @type {string} */ key) => sessionStorage.setItem(SLOT, key);

/** Forgets the key in use, which may uncover a remembered one. */
export const dropKey = () =>
  (sessionStorage.getItem(SLOT) === null ? localStorage : sessionStorage).removeItem(SLOT);

export function forgetKey() {
  sessionStorage.removeItem(SLOT);
  localStorage.removeItem(SLOT);
}

/** @type {(key: string, beyondThisTab: boolean) => void} */
export function keepKey(key, beyondThisTab) {
  forgetKey();
  (beyondThisTab ? localStorage : sessionStorage).setItem(SLOT, key);
  dispatchEvent(new Event("keygiven"));
}

/** @param {Problem} problem Whether another key would help. */
export const wantsKey = ({ status, code }) =>
  !hasShare() && (status === 401 || code === "read_only_key");

/**
 * Requests that are refused together share one dialog.
 * @param {Problem} problem
 * @returns {Promise<boolean>} Whether a key was given.
 */
export async function askForKey(problem, onRequest = false) {
  if (declined && !onRequest) return false;
  asking ??= prompt(problem).then((given) => {
    [asking, declined] = [null, !given];
    return given;
  });
  return asking;
}
