// Where a text, or a node that the user describes, would be on the map.

import { call } from "../core/api.js";
import { percent } from "../core/format.js";
import { fill, h } from "../ui/dom.js";
import { button, field, folded, form, select } from "../ui/fields.js";
import { notes, perform } from "../ui/states.js";
import { landmarkLink } from "../map/parts.js";
import { reasonList, similarList } from "../map/reasons.js";
import { sheet } from "./sheet.js";
/** @import { Network, RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

/** @typedef {import("../../types/operations.js").Schema<"LocatedNode">} LocatedNode */

const SIMILAR = 8;
/** Further columns are folded away, and those beyond `MOST_COLUMNS` are left to the API. */
const OPEN_COLUMNS = 6;
const MOST_COLUMNS = 200;
/** Below this, the landmark is more likely wrong than right. */
const UNSURE = 0.5;

/** @type {(map: RoleMap, network: Network) => Network["columns"]} Those that the map reads, prose first. */
function fittedColumns({ fit }, { columns }) {
  const shares = new Map(fit.evidence.map(({ name, share }) => [name, share]));
  const ignored = [fit.params.ignore].flat();
  /** @param {Network["columns"][number]} column */
  const rank = ({ name, kind }) => (kind === "text" ? 2 : (shares.get(name) ?? 0));
  return columns
    .filter(({ name }) => !ignored.includes(name))
    .filter(({ name, kind }) => kind !== "text" || shares.has(name) || shares.has("words"))
    .sort((a, b) => rank(b) - rank(a))
    .slice(0, MOST_COLUMNS);
}

/** @param {Network["columns"][number]} column */
function controlFor({ kind }) {
  if (kind === "text") return h("textarea", { rows: 4, placeholder: "Paste a text" });
  if (kind === "multi_valued") return h("input", { placeholder: "one|another" });
  if (kind === "vector") return h("textarea", { rows: 2, placeholder: "[0.1, -0.2, …]" });
  if (kind !== "binary") return h("input");
  /** @type {[string, string][]} */
  const choices = [
    ["", "Not known"],
    ["yes", "Yes"],
    ["no", "No"],
  ];
  return select(choices, "");
}

/** @type {(map: RoleMap, node: LocatedNode) => import("../ui/dom.js").Leaf[]} */
function findings(map, { landmark, confidence, reasons, similar, notes: unused }) {
  const sure = confidence ?? 0;
  return [
    landmark !== null &&
      h(
        "div",
        { class: "callout stack" },
        h(
          "div",
          { class: "row" },
          sure < UNSURE ? "No landmark is likely. The nearest is" : "It belongs in",
          landmarkLink(map.landmarks[landmark], map.landmarks),
        ),
        h("strong", {}, `${percent(Math.min(sure, 0.99))} sure`),
      ),
    notes(unused),
    reasonList(reasons),
    similarList(map, similar),
  ];
}

/** @type {(context: Context, signal: AbortSignal) => View} */
export function placeView({ map, network }, signal) {
  const values = fittedColumns(map, network).map((column) => ({
    name: column.name,
    control: controlFor(column),
  }));
  const [links, incoming] = [0, 1].map(() => h("textarea", { rows: 2 }));
  /** @param {HTMLTextAreaElement} control */
  const ids = ({ value }) => value.split("\n").flatMap((line) => line.trim() || []);
  const [outlet, shown] = [h("div"), h("div", { class: "stack roomy", "aria-live": "polite" })];

  async function place() {
    const given = values.filter(({ control }) => control.value.trim() !== "");
    const node = {
      values: Object.fromEntries(given.map(({ name, control }) => [name, control.value])),
      links: ids(links),
      incoming: ids(incoming),
    };
    fill(shown);
    const { items } = await call(`maps/${map.id}/locate`, {
      method: "POST",
      json: { nodes: [/** @type {object} */ (node)], similar: SIMILAR },
      signal,
    });
    fill(shown, findings(map, items[0]));
    shown.firstElementChild?.scrollIntoView({ block: "nearest" });
  }

  const start = button({ type: "submit", class: "button primary" }, "Place it");
  const fields = values.map(({ name, control }) => field(name, control));
  const more = fields.splice(OPEN_COLUMNS);
  const each = "The ids of nodes, one on each line";
  return sheet(
    "Where would it belong?",
    "Paste a text or describe a node. Leave blank what you do not know. The map does not change.",
    null,
    h(
      "div",
      { class: "placing" },
      form(
        () => perform(start, outlet, place),
        fields,
        more.length > 0 && folded("More columns", h("div", { class: "stack" }, more)),
        field("Links to", links, each),
        network.directed && field("Linked from", incoming, each),
        h("div", {}, start),
      ),
      h("div", {}, outlet, shown),
    ),
  );
}
