// Whom the server takes this browser for.

import { call } from "./api.js";
import { hasShare } from "./key.js";
/** @import { Schema } from "../../types/operations.js" */
/** @import { Network } from "./types.js" */

/** @typedef {Schema<"Caller">} Caller */

const root = document.documentElement;

/** @type {Promise<Caller | null> | undefined} */
let latest;

/** @type {(caller: Caller, network: Network) => boolean} */
export const owns = ({ kind, user }, { owner }) =>
  kind === "administrator" || (kind === "user" && user === owner);

/**
 * Calls back now, and whenever a key is given. With null, the server has named nobody.
 * @param {(caller: Caller | null) => void} callback
 */
export function watchCaller(callback) {
  function ask() {
    latest = call("me", { unasked: true }).catch(() => null);
    latest.then(callback);
  }
  addEventListener("keygiven", ask);
  ask();
}

/**
 * Has the page leave out what a guest in another's network would be refused. The read key's holder
 * keeps every control, since each asks for a better key.
 * @type {(network: Network, signal: AbortSignal) => Promise<void>}
 */
export async function heedRightTo(network, signal) {
  const caller = await latest;
  const isGuest = caller?.kind === "user" && !owns(caller, network);
  const guest = isGuest ? await call("me", { query: { network: network.id }, signal }) : null;
  root.dataset.right = guest?.right ?? "";
}

export const onlyReads = () => hasShare() || root.dataset.right === "read";
