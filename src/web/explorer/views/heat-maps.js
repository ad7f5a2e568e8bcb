// The heat maps of ω, the roads, and of ψ, the landmarks' attributes.

import { roadKey } from "../map/ranking.js";
import { call } from "../core/api.js";
import { compact, figure, percent, times, whole } from "../core/format.js";
import { range } from "../core/numbers.js";
import { amend } from "../core/route.js";
import { h } from "../ui/dom.js";
import { field } from "../ui/fields.js";
import { deferred, empty } from "../ui/states.js";
import { hint } from "../ui/tables.js";
import { landmarkLink, roadFigures, roadName } from "../map/parts.js";
import { select } from "../map/selection.js";
import { matrix } from "./matrix.js";
import { option, sheet } from "./sheet.js";
/** @import { Road, RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

const MOST_ATTRIBUTES = 60;

/** @type {Record<string, { title: string, of: (road: Road) => number | null, format: (value: number | null) => string }>} */
const MEASURES = {
  probability: {
    title: "Probability of a link (ω)",
    of: (road) => road.probability,
    format: figure,
  },
  lift: { title: "Lift over chance", of: (road) => road.lift, format: times },
  links: {
    title: "Links",
    of: (road) => road.links,
    format: (links) => compact(Math.round(links ?? 0)),
  },
};

/** @param {Context} context */
function strengthOption({ query: { c = "1" } }) {
  const strengths = [...new Set(["0.5", "1", "2", "4", c])].filter(
    (strength) => strength !== "mean",
  );
  /** @type {import("../ui/fields.js").Choice[]} */
  const choices = strengths.map((strength) => [strength, strength]);
  return option("Strength of a member (c)", "c", [...choices, ["mean", "Each landmark’s mean"]], c);
}

/** @type {(context: Context, signal: AbortSignal) => Promise<RoleMap>} */
const atStrength = async ({ map, query: { c } }, signal) =>
  c ? call(`maps/${map.id}`, { query: { c }, signal }) : map;

/** @type {(map: RoleMap, measure: (typeof MEASURES)[string]) => HTMLElement[]} */
function roadMatrix(map, { title, of, format }) {
  const roads = new Map(map.roads.map((road) => [roadKey(road), road]));
  const most = Math.max(0, ...map.roads.map((road) => of(road) ?? 0));
  return matrix({
    label: title,
    rows: map.landmarks.map(landmarkLink),
    columns: map.landmarks,
    square: true,
    scale: ["0", format(most)],
    cell(source, target) {
      const road = /** @type {Road} */ (
        roads.get(roadKey({ source, target })) ??
          roads.get(roadKey({ source: target, target: source }))
      );
      const value = of(road);
      return {
        // The square root keeps lesser roads visible beside a dominant one.
        heat: Math.sqrt((value ?? 0) / most),
        text: value !== null && value < most / 1000 ? "·" : format(value),
        describe: () => [roadName(map, road), `ω ${figure(road.probability)}`, roadFigures(road)],
        onclick: () => select({ road: roadKey(road) }),
      };
    },
  });
}

/** @type {(context: Context, signal: AbortSignal) => View} */
export function roadsView(context, signal) {
  const { measure = "" } = context.query;
  const chosen = Object.hasOwn(MEASURES, measure) ? measure : "probability";
  const way = context.map.directed
    ? "from each row’s landmark to each column’s"
    : "between each pair of landmarks";
  return sheet(
    "Who links to whom",
    `The roads ${way}. A community is a strong cell on the diagonal; any other is a role that a community detector would miss.`,
    [
      option(
        "Show",
        "measure",
        Object.entries(MEASURES).map(([name, { title }]) => [name, title]),
        chosen,
      ),
      chosen === "probability" && strengthOption(context),
    ],
    deferred(signal, async () => roadMatrix(await atStrength(context, signal), MEASURES[chosen])),
  );
}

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
