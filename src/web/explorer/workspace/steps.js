// The steps that lead from one map to a new one, such as a zoom. One is taken at a time.

import { call, isCancel } from "../core/api.js";
import { go } from "../core/route.js";
import { mapAddress, stepAddress } from "../map/lineage.js";
import { fill, succession } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { follow } from "../ui/progress.js";
import { failure } from "../ui/states.js";
/** @import { Actions, Store } from "../map/store.js" */

/**
 * @param {() => Store} store
 * @param {HTMLElement} notice Shows a step's progress or failure.
 * @param {AbortSignal} signal
 */
export function steps(store, notice, signal) {
  const nextSignal = succession(signal);
  let busy = false;

  /** Stops waiting for the step under way. */
  function abandon() {
    nextSignal();
    busy = false;
    fill(notice);
  }

  /** @type {(step: Parameters<Actions["derive"]>[0], zooming?: number | null) => Promise<void>} */
  async function derive(step, zooming = null) {
    if (busy) return;
    const current = nextSignal();
    busy = true;
    fill(notice);
    store().set({ zooming });
    // On a narrow screen the panel lies below the map.
    notice.parentElement?.scrollIntoView();
    try {
      const answer = await step(current);
      const made = "status" in answer ? (await follow(answer, notice, current)).map : answer.id;
      go((zooming === null ? stepAddress : mapAddress)(store().context, String(made)));
    } catch (error) {
      if (current.aborted) return;
      const dismiss = button({ onclick: () => fill(notice) }, "Dismiss");
      fill(notice, !isCancel(error) && failure(error, dismiss));
      store().set({ zooming: null });
    }
    busy = false;
  }

  /** @type {Actions["zoom"]} */
  function zoom(landmark, into) {
    const { id } = store().context.map;
    const query = { landmark, into, wait: 1 };
    return derive((current) => call(`maps/${id}/zoom`, { query, signal: current }), landmark);
  }

  return { derive, zoom, abandon };
}
