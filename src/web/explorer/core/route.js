// The address of a view lives in the hash, as in `#/maps/ID/compare?column=age`.

import { queryString } from "./api.js";
/** @import { Query } from "./api.js" */

/**
 * @typedef {object} Route
 * @property {string} section
 * @property {string} id
 * @property {string} view
 * @property {Record<string, string | undefined>} query
 */

/**
 * What an address shows.
 * @typedef {object} Page
 * @property {HTMLElement} element
 * @property {HTMLElement} [controls] Shown in the header.
 * @property {(route: Route) => void} [update] Takes every later address of the same section.
 */

/** @returns {Route} */
export function currentRoute() {
  const { pathname, searchParams } = new URL(`route:/${location.hash.replace(/^#\/*/, "")}`);
  const [section = "", id = "", view = ""] = pathname.slice(1).split("/");
  // The id goes on into the paths of requests, where it must stay one segment.
  return { section, id: encodeURIComponent(id), view, query: Object.fromEntries(searchParams) };
}

/**
 * @param {string[]} path
 * @param {Query} [query]
 */
export const href = (path, query = {}) =>
  `#/${path.filter(Boolean).join("/")}${queryString(query)}`;

/** @param {Query} changes The present address, with these parameters set or removed. */
export function hrefWith(changes) {
  const { section, id, view, query } = currentRoute();
  return href([section, id, view], { ...query, ...changes });
}

/** @param {string} address */
export function go(address) {
  location.hash = address;
}

/** @param {string} address For a page that already shows what it names. */
export const rewrite = (address) => history.replaceState(null, "", address);

/**
 * Goes without a step in the history, so that Back leaves a zoom and not merely a selection.
 * @param {string} address
 */
export function replace(address) {
  rewrite(address);
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {Query} changes */
export const amend = (changes) => replace(hrefWith(changes));

/**
 * A parameter as an index below `count`, or null if it is anything else.
 * @param {string | undefined} text
 * @param {number} count
 */
export const indexBelow = (text, count) =>
  text && /^\d+$/.test(text) && Number(text) < count ? Number(text) : null;
