// The parts of the API's answers that the explorer reads. The OpenAPI document is the reference.

/** @typedef {{ status: number, code: string, title: string, detail: string }} Problem */
/** @typedef {boolean | number | string | string[] | null} Value */
/** @typedef {{ name: string, kind: string, missing: number }} Column */

/**
 * @typedef {object} Report
 * @property {string} format
 * @property {string[]} notes
 * @property {boolean | null} header
 * @property {string | null} source
 * @property {string | null} target
 * @property {string | null} weight
 * @property {string | null} id
 * @property {string | null} label
 */

/**
 * @typedef {object} Network
 * @property {string} id
 * @property {string} name
 * @property {string} created_at
 * @property {number} nodes
 * @property {number} edges
 * @property {boolean} directed
 * @property {Column[]} columns
 * @property {Report} report
 */

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {"fit" | "zoom" | "trust"} kind
 * @property {"queued" | "running" | "succeeded" | "failed" | "canceled"} status
 * @property {string} network
 * @property {string | null} map
 * @property {Problem | null} error
 * @property {{ stage: string, fraction: number } | null} progress
 */

/**
 * @typedef {object} Landmark
 * @property {number} index
 * @property {string} name
 * @property {string | null} note
 * @property {number} size
 * @property {number[]} attributes
 * @property {[number, number]} position
 * @property {number} radius
 * @property {string} color
 * @property {number | null} zoom_gain
 */

/**
 * @typedef {object} Road
 * @property {number} source
 * @property {number} target
 * @property {number} probability
 * @property {number} links
 * @property {number | null} weight
 * @property {number | null} lift
 * @property {number} member_links
 */

/** @typedef {{ map: string, landmark: number, children: number[] }} Parent */
/** @typedef {Record<string, string | number | string[]>} FitParams */
/** @typedef {{ chosen: number, scores: { landmarks: number, score: number }[], structure_found: boolean, still_rising: boolean, summary: string }} Selection */
/** @typedef {{ runs: number, stability: (number | null)[], auc: number | null, baseline_auc: number | null, verdict: string, summary: string }} Trust */

/**
 * @typedef {object} Fit
 * @property {FitParams} params
 * @property {string} version
 * @property {number} link_log_likelihood
 * @property {number} attribute_log_likelihood
 * @property {number | null} attribute_entropy
 * @property {number | null} link_divergence
 * @property {boolean} converged
 * @property {number[]} trace
 * @property {string[]} notes
 * @property {Selection | null} selection
 * @property {{ gain: number, outsiders: number, outsiders_moved: number } | null} zoom
 */

/**
 * @typedef {object} RoleMap
 * @property {string} id
 * @property {string} network
 * @property {boolean} directed
 * @property {Parent | null} parent
 * @property {{ matched: number, moved: number } | null} moves
 * @property {string[]} attributes
 * @property {Landmark[]} landmarks
 * @property {Road[]} roads
 * @property {Fit} fit
 * @property {Trust | null} trust
 */

/** @typedef {{ id: string, network: string, created_at: string, parent: Parent | null, landmark_count: number, params: FitParams }} MapEntry */
/**
 * `name` is that of the landmark that was divided.
 * @typedef {MapEntry & { depth: number, name: string | null }} LineageEntry
 */

/** @typedef {{ id: string, label: string | null }} NodeRef */
/** @typedef {NodeRef & { landmark: number | null, shares: number[] }} Located */
/** @typedef {{ attribute: string, column: string, value: string | null, fitted: boolean, inside: number, outside: number, has?: boolean }} Trait */
/** @typedef {NodeRef & { degree: number, share: number, second: { landmark: number, share: number } | null }} Member */
/** @typedef {{ min: number, median: number, max: number, mean: number, network_mean: number, histogram: { from: number, to: number, nodes: number }[] }} Degrees */
/** @typedef {{ sentence: string, traits: Trait[], typical: Member[], mixed: Member[], degrees: Degrees | null }} Profile */

/**
 * @typedef {Located & {
 *   degree: number,
 *   sentence: string,
 *   links: { landmark: number, direction: "both" | "out" | "in", observed: number, expected: number }[],
 *   attributes: Trait[],
 *   similar: (NodeRef & { landmark: number | null, shared_neighbors: number })[],
 * }} Explanation
 */

export {};
