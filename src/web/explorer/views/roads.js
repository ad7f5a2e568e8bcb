// The heat map of the roads.

import { roadKey } from "../map/ranking.js";
import { compact, figure, times } from "../core/format.js";
import { deferred } from "../ui/states.js";
import { inPeriod } from "../map/one-period.js";
import { landmarkLink } from "../map/parts.js";
import { roadFigures, roadName } from "../map/road-words.js";
import { select } from "../map/selection.js";
import { matrix } from "./matrix.js";
import { option, sheet } from "./sheet.js";
import { atStrength, strengthOption } from "./strength.js";
/** @import { Road, RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

/** @typedef {{ title: string, of: (road: Road) => number | null, format: (value: number | null) => string }} Measure */

/** @type {(map: RoleMap, isOfOnePeriod: boolean) => Record<string, Measure>} The model’s figures are of all time. */
function measuresOf(map, isOfOnePeriod) {
  /** @type {Record<string, Measure>} */
  const measures = {
    probability: {
      title: "Probability of a link (ω)",
      of: (road) => road.probability,
      format: figure,
    },
    lift: { title: "Lift over chance", of: (road) => road.member_lift, format: times },
    links: { title: "Links", of: (road) => road.member_links, format: compact },
  };
  if (map.roads[0].member_weight !== null) {
    const format = (/** @type {number | null} */ weight) =>
      (weight && weight >= 1000 ? compact : figure)(weight);
    measures.weight = { title: "Weight", of: (road) => road.member_weight, format };
  }
  if (isOfOnePeriod) delete measures.probability;
  for (const name of isOfOnePeriod ? [] : map.link_types) {
    measures[`type:${name}`] = {
      title: `Links of type “${name}”`,
      of: ({ types }) => (Object.hasOwn(types, name) ? types[name] : 0),
      format: compact,
    };
  }
  return measures;
}

/** @type {(map: RoleMap, measure: Measure, isOfOnePeriod: boolean) => HTMLElement[]} */
function roadMatrix(map, { title, of, format }, isOfOnePeriod) {
  const roads = new Map(map.roads.map((road) => [roadKey(road), road]));
  const most = Math.max(0, ...map.roads.map((road) => of(road) ?? 0));
  return matrix({
    label: title,
    rows: map.landmarks.map((landmark) => landmarkLink(landmark, map.landmarks)),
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
        text: format(value),
        describe: () => [
          roadName(map, road),
          ...(isOfOnePeriod ? [] : [`ω ${figure(road.probability)}`]),
          roadFigures(road),
        ],
        onclick: () => select({ road: roadKey(road) }),
      };
    },
  });
}

/** @type {(context: Context, signal: AbortSignal) => View} */
export function roadsView(context, signal) {
  const { measure = "" } = context.query;
  const { period } = context;
  const measures = measuresOf(context.map, period !== null);
  const chosen = Object.hasOwn(measures, measure) ? measure : Object.keys(measures)[0];
  const way = context.map.directed
    ? "from each row’s landmark to each column’s"
    : "between each pair of landmarks";
  return sheet(
    period ? `Who linked to whom in ${period.label}` : "Who links to whom",
    `The roads ${way}. A community is a strong cell on the diagonal; any other is a role that a community detector would miss.`,
    [
      option(
        "Show",
        "measure",
        Object.entries(measures).map(([name, { title }]) => [name, title]),
        chosen,
      ),
      chosen === "probability" && strengthOption(context),
    ],
    deferred(signal, async () =>
      roadMatrix(
        inPeriod(await atStrength(context, signal), period),
        measures[chosen],
        period !== null,
      ),
    ),
  );
}
