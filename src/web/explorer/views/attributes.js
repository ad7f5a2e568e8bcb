// The heat map of the landmarks' attributes.

import { call } from "../core/api.js";
import { counted, percent, whole } from "../core/format.js";
import { amend } from "../core/route.js";
import { select } from "../map/selection.js";
import { fill, h, succession } from "../ui/dom.js";
import { field } from "../ui/fields.js";
import { deferred, empty } from "../ui/states.js";
import { hint } from "../ui/tables.js";
import { matrix } from "./matrix.js";
import { option, sheet } from "./sheet.js";
import { strengthOption } from "./strength.js";
/** @import { Item } from "../../types/operations.js" */
/** @import { Landmark, RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

/** @typedef {Item<"maps/{id}/attributes">} Attribute */
/** @typedef {(attribute: Attribute, landmark: Landmark) => { value: number | null, words: string }} Measure */

const MOST_ATTRIBUTES = 60;
const TYPING_PAUSE_MS = 200;

/** @type {Measure} */
function share({ members, known }, { index, name }) {
  if (known[index] === 0) return { value: null, words: `Not known of any member of ${name}` };
  const words = `${whole(members[index])} of ${counted(known[index], "member")} of ${name}`;
  return { value: members[index] / known[index], words };
}

/** @type {Measure} */
function modelled({ psi }, { index, name }) {
  const value = psi?.[index] ?? null;
  return { value, words: value === null ? "Not fitted" : `ψ is ${percent(value)} in ${name}` };
}

/** @param {Attribute} attribute */
const title = ({ column, value }) => (value === null ? column : `${column}: ${value}`);

/** @type {(map: RoleMap, attributes: Attribute[], measure: Measure) => HTMLElement[]} */
const attributeMatrix = (map, attributes, measure) =>
  matrix({
    label: "Each attribute in each landmark",
    rows: attributes.map((it) =>
      h(
        "span",
        { class: "trait", title: title(it) },
        title(it),
        !it.fitted && h("small", {}, " not fitted"),
      ),
    ),
    columns: map.landmarks,
    scale: ["0%", "100%"],
    cell(row, column) {
      const { value, words } = measure(attributes[row], map.landmarks[column]);
      return {
        heat: value ?? 0,
        text: percent(value),
        describe: () => [title(attributes[row]), words],
        onclick: () => select({ landmark: column }),
      };
    },
  });

/** @type {(context: Context, signal: AbortSignal) => View} */
export function attributesView(context, signal) {
  const { map, network } = context;
  const heading = "What each landmark is like";
  const ofModel = context.query.rate === "model";
  const lead = ofModel
    ? "The model’s probability (ψ) that a member has each attribute. It is drawn towards the middle where members are few."
    : "The share of each landmark’s members that have each attribute, among those whose cell is not blank.";
  if (network.columns.every(({ kind }) => kind === "text" || kind === "vector"))
    return sheet(
      heading,
      lead,
      null,
      empty("There are no attributes", "Add a table of nodes on the network’s page."),
    );

  const nextSignal = succession(signal);
  const model = ofModel && strengthOption(context);
  const body = h("div");
  /** @type {string | undefined} */
  let filter;
  let timer = 0;
  signal.addEventListener("abort", () => clearTimeout(timer));
  const input = h("input", {
    type: "search",
    "data-focus": "filter",
    oninput() {
      clearTimeout(timer);
      timer = setTimeout(() => amend({ filter: input.value.trim() || null }), TYPING_PAUSE_MS);
    },
  });

  /** @type {(latest: Context, current: AbortSignal) => Promise<import("../ui/dom.js").Child>} */
  async function table(latest, current) {
    const query = { q: filter, limit: MOST_ATTRIBUTES, c: latest.query.c };
    const { items, total } = await call(`maps/${map.id}/attributes`, { query, signal: current });
    if (total === 0) return empty("No attribute matches", "Try a shorter word.");
    return [
      items.length < total &&
        hint(
          `The ${items.length} most telling of ${whole(total)} attributes. Filter to see others.`,
        ),
      attributeMatrix(map, items, ofModel ? modelled : share),
    ];
  }

  const rates = option(
    "Show",
    "rate",
    [
      ["", "Share of members"],
      ["model", "The model’s probability (ψ)"],
    ],
    ofModel ? "model" : "",
  );
  return {
    ...sheet(heading, lead, [field("Filter", input), rates, model], body),
    // The field stays while it is typed in, and only the table is made again.
    update(next) {
      if (filter === (next.query.filter ?? "")) return;
      filter = next.query.filter ?? "";
      if (document.activeElement !== input) input.value = filter;
      const current = nextSignal();
      fill(
        body,
        deferred(current, () => table(next, current)),
      );
    },
  };
}
