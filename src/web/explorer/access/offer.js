// A control that starts work on a map, for those who may.

import { onlyReads } from "../core/caller.js";
import { hint } from "../ui/tables.js";

/** @param {HTMLElement} control */
export const ifEditor = (control) =>
  onlyReads() ? hint("You may only read this map. Ask its owner to do this.") : control;
