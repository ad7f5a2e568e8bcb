// Whether the map survives other seeds and missing links.

import { ifEditor } from "../access/offer.js";
import { call } from "../core/api.js";
import { counted, twoPlaces } from "../core/format.js";
import { activeJobs } from "../core/jobs.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { follow } from "../ui/progress.js";
import { deferred, empty, perform } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { NO_COLOR, chipAmong, list, listRow, meter } from "../map/parts.js";
import { sheet } from "./sheet.js";
/** @import { Job, RoleMap, Trust } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

/** @type {Record<string, string>} */
const VERDICTS = {
  trustworthy: "Trustworthy",
  mixed: "Partly trustworthy",
  untrustworthy: "Not trustworthy",
};

/** @type {(map: RoleMap, trust: Trust) => HTMLElement[]} */
function findings(map, trust) {
  const { verdict, summary, stability, runs, auc, baseline_auc: baseline } = trust;
  const matched = trust.matched_auc ?? null;
  /** @type {(name: string, value: number | null, color: string) => HTMLElement} */
  const prediction = (name, value, color) =>
    listRow(null, name, meter(value ?? 0, color, 0.5), twoPlaces(value));
  const landmarks = map.landmarks
    .toSorted((a, b) => (stability[b.index] ?? 0) - (stability[a.index] ?? 0))
    .map(({ index, name, color }) =>
      listRow(
        { landmark: index },
        chipAmong({ color, name }, map.landmarks),
        meter(stability[index] ?? 0, color),
        twoPlaces(stability[index]),
      ),
    );
  return [
    h(
      "div",
      { class: `callout verdict ${verdict}` },
      h("h2", {}, VERDICTS[verdict]),
      h("p", {}, summary),
    ),
    section(
      "Predicting the hidden links",
      list(
        prediction("This map", auc, "var(--accent)"),
        prediction("Degrees alone", baseline, NO_COLOR),
        matched !== null && prediction("This map, among like degrees", matched, "var(--accent)"),
      ),
      hint("AUC: how often a hidden link outranks a pair with no link. The tick is a coin toss."),
    ),
    section(
      "Stability of each landmark",
      list(landmarks),
      hint(
        `The overlap of its members with its best match, over ${counted(runs, "refit")}. 1 means that it came back exactly.`,
      ),
    ),
  ];
}

/** @type {(context: Context, running: Job | undefined, signal: AbortSignal) => HTMLElement} */
function invitation({ map, reload }, running, signal) {
  const outlet = h("div");
  /** @param {Job} [job] One that is under way already. */
  async function check(job) {
    job ??= await call(`maps/${map.id}/trust`, { method: "POST", json: {}, signal });
    offer.hidden = true;
    await follow(job, outlet, signal).finally(() => (offer.hidden = false));
    await reload();
  }
  const start = button(
    { class: "button primary", onclick: () => perform(start, outlet, check) },
    "Run the check",
  );
  const offer = empty(
    "Not checked yet",
    "It takes a few times as long as the fit did.",
    ifEditor(start),
  );
  if (running) perform(start, outlet, () => check(running));
  return h("div", { class: "stack" }, offer, outlet);
}

/** @type {(context: Context, signal: AbortSignal) => View} */
export function trustView(context, signal) {
  const { map } = context;
  return sheet(
    "Can you trust this map?",
    "The check hides a tenth of the links and fits again under other seeds. Real landmarks come back, and predict the hidden links.",
    null,
    deferred(signal, async () => {
      const jobs = map.trust ? [] : await activeJobs(signal);
      const running = jobs.find(({ kind, source }) => kind === "trust" && source === map.id);
      // A check may have ended since the map was loaded.
      const trust = map.trust ?? (await call(`maps/${map.id}`, { signal })).trust;
      return h(
        "div",
        { class: "trust stack roomy" },
        trust ? findings(map, trust) : invitation(context, running, signal),
      );
    }),
  );
}
