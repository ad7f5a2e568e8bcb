// Whom the server takes this browser for.

import { call } from "./api.js";
/** @import { Schema } from "../../types/operations.js" */
/** @import { Network } from "./types.js" */

/** @typedef {Schema<"Caller">} Caller */

/** @type {(caller: Caller, network: Network) => boolean} */
export const owns = ({ kind, user }, { owner }) =>
  kind === "administrator" || (kind === "user" && user === owner);

/**
 * Calls back now, and whenever a key is given. With null, the server has named nobody.
 * @param {(caller: Caller | null) => void} callback
 */
export function watchCaller(callback) {
  const ask = () => call("me", { unasked: true }).then(callback, () => callback(null));
  addEventListener("keygiven", ask);
  ask();
}
