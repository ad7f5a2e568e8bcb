// All that the user has chosen for a network. It outlasts a reload, and passes to a corrected copy.

import { call } from "../core/api.js";
import { activeJobs } from "../core/jobs.js";
import { recall, remember } from "../core/storage.js";
import { differs, reread } from "./reading.js";
/** @import { Network } from "../core/types.js" */
/** @import { Place, Reading } from "./reading.js" */

/**
 * @typedef {object} Choices
 * @property {boolean} own Whether this browser stored the network, and so may replace it.
 * @property {string} [original] The network that this one corrects, where that was kept.
 * @property {Reading} read What the network was read by.
 * @property {Reading} wanted What the page shows.
 * @property {[column: string, fitted: boolean][]} ticks Those that are not the default.
 * @property {Record<string, string>} fit The fields of the fit's form.
 */

/** @type {Reading} */
export const NOTHING_READ = { links: null, nodes: null, options: {}, kinds: [] };

/** @type {(id: string, choices: Choices | null) => void} */
const keep = (id, choices) => remember(`draft-${id}`, choices);

/** @param {string} id */
export const forgetDraft = (id) => keep(id, null);

/** @param {string} id */
async function isUnused(id) {
  const jobs = await activeJobs();
  const maps = await call("maps", { query: { network: id, limit: 1 } });
  return maps.total === 0 && !jobs.some((job) => job.network === id);
}

export class Draft {
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @param {Network} network */
  constructor(network) {
    this.network = network;
    /** @type {Choices} */
    this.choices = {
      ...{ own: false, read: NOTHING_READ, wanted: NOTHING_READ, ticks: [], fit: {} },
      ...recall(`draft-${network.id}`),
    };
  }

  /** @param {Partial<Choices>} changes */
  choose(changes) {
    this.choices = { ...this.choices, ...changes };
    keep(this.network.id, this.choices);
  }

  /** @param {Partial<Reading>} changes */
  want(changes) {
    this.choose({ wanted: { ...this.choices.wanted, ...changes } });
  }

  get isPending() {
    return differs(this.network, this.choices.read, this.choices.wanted);
  }

  /**
   * Reads until the network is the one that is wanted, however that changes meanwhile.
   * @param {Place} place
   * @param {() => void} onNetwork Called with each new copy in place.
   * @param {boolean} [evenIfSame]
   */
  settle(place, onNetwork, evenIfSame = false) {
    const settled = this.#queue.then(async () => {
      for (let forced = evenIfSame; forced || this.isPending; forced = false) {
        const [earlier, { own, read, wanted }] = [this.network, this.choices];
        const copy = await reread(earlier, read, wanted, place);
        // Where that cannot be told, the earlier copy stays.
        const replaces = own && (await isUnused(earlier.id).catch(() => false));
        keep(earlier.id, replaces ? null : { ...this.choices, wanted: read });
        this.network = copy;
        this.choose({ own: true, read: wanted, ...(!replaces && { original: earlier.id }) });
        onNetwork();
        if (replaces) await call(`networks/${earlier.id}`, { method: "DELETE" });
      }
    });
    this.#queue = settled.catch(() => {});
    return settled;
  }
}
