// All that the user has chosen for a network. It outlasts a reload, and passes to a corrected copy.

import { call } from "../core/api.js";
import { owns } from "../core/caller.js";
import { activeJobs } from "../core/jobs.js";
import { recall, remember } from "../core/storage.js";
import { changes, readingOf, send } from "./reading.js";
/** @import { Network } from "../core/types.js" */
/** @import { Place, Reading } from "./reading.js" */

/**
 * @typedef {object} Choices
 * @property {boolean} own Whether this browser stored the network, and so may replace it.
 * @property {string} [original] The network that this one corrects, where that was kept.
 * @property {Reading | null} corrections Those that are not read yet.
 * @property {string | null} [job] A fit that this browser began, and has not seen end.
 * @property {[column: string, fitted: boolean][]} ticks Those that are not the default.
 * @property {Record<string, string>} fit The fields of the fit's form.
 */

/** @type {(id: string, choices: Choices | null) => void} */
const keep = (id, choices) => remember(`draft-${id}`, choices);

/** @param {string} id */
export const forgetDraft = (id) => keep(id, null);

/** @param {Network} network One that is another's, or that others were let into, is in use. */
async function isUnused(network) {
  const { id } = network;
  if (!owns(await call("me"), network)) return false;
  if ((await call(`networks/${id}/grants`, { query: { limit: 1 } })).total > 0) return false;
  const jobs = await activeJobs();
  const maps = await call("maps", { query: { network: id, limit: 1 } });
  return maps.total === 0 && !jobs.some((job) => job.network === id);
}

export class Draft {
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @type {File | null} A node table that is yet to be added. */
  table = null;

  /** @param {Network} network */
  constructor(network) {
    this.network = network;
    /** @type {Choices} */
    this.choices = {
      ...{ own: false, corrections: null, ticks: [], fit: {} },
      ...recall(`draft-${network.id}`),
    };
  }

  /** @param {Partial<Choices>} more */
  choose(more) {
    this.choices = { ...this.choices, ...more };
    keep(this.network.id, this.choices);
  }

  /** What the page shows. */
  get wanted() {
    return this.choices.corrections ?? readingOf(this.network);
  }

  /** @param {Partial<Reading>} more */
  want(more) {
    this.choose({ corrections: { ...this.wanted, ...more } });
  }

  undo() {
    this.table = null;
    this.choose({ corrections: null });
  }

  get isPending() {
    return this.table !== null || Object.keys(changes(this.network, this.wanted)).length > 0;
  }

  /**
   * Reads until the network is the one that is wanted, however that changes meanwhile.
   * @param {Place} place
   * @param {() => void} onNetwork Called with each new copy in place.
   */
  settle(place, onNetwork) {
    const settled = this.#queue.then(async () => {
      while (this.isPending) {
        const [earlier, nodes, { own, corrections }] = [this.network, this.table, this.choices];
        const path = `networks/${earlier.id}/revisions`;
        const copy = await send(path, changes(earlier, this.wanted), { nodes }, place);
        // Where that cannot be told, the earlier copy stays.
        const replaces = own && (await isUnused(earlier).catch(() => false));
        keep(earlier.id, replaces ? null : { ...this.choices, corrections: null });
        const later = this.choices.corrections === corrections ? null : this.wanted;
        this.network = copy;
        if (this.table === nodes) this.table = null;
        this.choose({
          own: true,
          corrections: later && {
            ...later,
            dropsTable: later.dropsTable && !corrections?.dropsTable,
          },
          job: null,
          ...(!replaces && { original: earlier.id }),
        });
        onNetwork();
        if (replaces) await call(`networks/${earlier.id}`, { method: "DELETE" });
      }
    });
    this.#queue = settled.catch(() => {});
    return settled;
  }
}
