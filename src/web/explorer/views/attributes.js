// The heat map of the landmarks' attributes.

import { percent, whole } from "../core/format.js";
import { range } from "../core/numbers.js";
import { amend } from "../core/route.js";
import { h } from "../ui/dom.js";
import { field } from "../ui/fields.js";
import { deferred, empty } from "../ui/states.js";
import { hint } from "../ui/tables.js";
import { select } from "../map/selection.js";
import { matrix } from "./matrix.js";
import { sheet } from "./sheet.js";
import { atStrength, strengthOption } from "./strength.js";
/** @import { RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

const MOST_ATTRIBUTES = 60;

/**
 * The attributes that differ most between landmarks, grouped by the landmark in which each peaks.
 * Each landmark gets its turn, so that one with many does not fill the table.
 * @type {(map: RoleMap, candidates: number[]) => number[]}
 */
function mostTelling(map, candidates) {
  const occupied = map.landmarks.filter(({ size }) => size > 0);
  const turns = map.landmarks.map(() => 0);
  return candidates
    .map((attribute) => {
      const values = occupied.map(({ attributes }) => attributes[attribute]);
      const highest = Math.max(...values);
      const mean = values.reduce((total, value) => total + value, 0) / values.length;
      return { attribute, peak: values.indexOf(highest), excess: highest - mean };
    })
    .sort((a, b) => b.excess - a.excess)
    .map((entry) => ({ ...entry, turn: turns[entry.peak]++ }))
    .sort((a, b) => a.turn - b.turn)
    .slice(0, MOST_ATTRIBUTES)
    .sort((a, b) => a.peak - b.peak)
    .map(({ attribute }) => attribute);
}

/** @type {(map: RoleMap, filter: string) => import("../ui/dom.js").Child} */
function attributeMatrix(map, filter) {
  const matching = range(map.attributes.length).filter((index) =>
    map.attributes[index].toLowerCase().includes(filter.toLowerCase()),
  );
  if (matching.length === 0) return empty("No attribute matches", "Try a shorter word.");
  const shown = matching.length > MOST_ATTRIBUTES ? mostTelling(map, matching) : matching;
  return [
    matrix({
      label: "Probability of each attribute",
      rows: shown.map((index) =>
        h(
          "span",
          { class: "trait", title: map.attributes[index] },
          map.attributes[index].replace("=", ": "),
        ),
      ),
      columns: map.landmarks,
      scale: ["0%", "100%"],
      cell(row, column) {
        const { name, attributes } = map.landmarks[column];
        const value = attributes[shown[row]];
        return {
          heat: value,
          text: value < 0.005 ? "·" : percent(value),
          describe: () => [map.attributes[shown[row]], `${percent(value)} in ${name}`],
          onclick: () => select({ landmark: column }),
        };
      },
    }),
    shown.length < matching.length &&
      hint(
        `The ${shown.length} most telling of ${whole(matching.length)} attributes. Filter to see others.`,
      ),
  ];
}

/** @type {(context: Context, signal: AbortSignal) => View} */
export function attributesView(context, signal) {
  const title = "What each landmark is like";
  const lead = "The probability (ψ) that a member of each landmark has each attribute.";
  if (context.map.attributes.length === 0) {
    return sheet(
      title,
      lead,
      null,
      empty("No attributes were fitted", "This map rests on the links alone."),
    );
  }
  const { filter = "" } = context.query;
  const input = h("input", {
    type: "search",
    value: filter,
    "data-focus": "filter",
    onchange: () => amend({ filter: input.value.trim() || null }),
  });
  return sheet(
    title,
    lead,
    [field("Filter", input), strengthOption(context)],
    deferred(signal, async () => attributeMatrix(await atStrength(context, signal), filter)),
  );
}
