// The landmarks against a column.

import { call } from "../core/api.js";
import { compact, counted, percent, twoPlaces, whole } from "../core/format.js";
import { sum } from "../core/numbers.js";
import { h } from "../ui/dom.js";
import { deferred, empty, notes } from "../ui/states.js";
import { figures } from "../ui/tables.js";
import { pinAccuracy } from "../map/pin-accuracy.js";
import { select } from "../map/selection.js";
import { matrix } from "./matrix.js";
import { columnChoices, option, sheet } from "./sheet.js";
/** @import { RoleMap } from "../core/types.js" */

/** @typedef {import("../../types/operations.js").Schema<"Comparison">} Comparison */

const MOST_VALUES = 40;
const FITTED =
  "This column was part of the fit, so some agreement is to be expected. For a fair test, fit again without it.";
const PINNED = "The nodes are pinned by this column, so their agreement with it is no test.";

/** @type {(map: RoleMap, comparison: Comparison) => import("../ui/dom.js").Child} */
function crossTable(map, { fitted, pinned, values, counts, other, blank, ami, nodes }) {
  const rows = [
    ...values.map((name, value) => ({ name, tally: counts.map((row) => row[value]) })),
    ...[
      { name: "(other values)", tally: other },
      { name: "(blank)", tally: blank },
    ].filter(({ tally }) => sum(tally) > 0),
  ];
  const agreement = [
    figures([
      ["Agreement (AMI): 0 is chance, 1 the same", twoPlaces(ami), "Adjusted mutual information"],
      ["Nodes compared", whole(nodes)],
    ]),
    notes(fitted ? [FITTED] : []),
  ];
  return [
    pinned ? [notes([PINNED]), ...(map.pins?.accuracy.length ? pinAccuracy(map) : [])] : agreement,
    matrix({
      label: "Nodes by value and landmark",
      rows: rows.map(({ name }) => h("span", { class: "trait", title: name }, name)),
      columns: map.landmarks,
      scale: ["None of the landmark", "all of it"],
      cell(row, column) {
        const { name, size } = map.landmarks[column];
        const count = rows[row].tally[column];
        const share = count / Math.max(1, size);
        return {
          heat: share,
          text: compact(count),
          describe: () => [
            rows[row].name,
            `${counted(count, "node")}, ${percent(share)} of ${name}`,
          ],
          onclick: () => select({ landmark: column }),
        };
      },
    }),
  ];
}

/** @type {(context: import("../map/store.js").Context, signal: AbortSignal) => import("../map/store.js").View} */
export function compareView({ map, network, query }, signal) {
  const title = "Does it match what you know?";
  const lead = "How many members of each landmark have each value of a column.";
  const choices = columnChoices(network);
  if (choices.length === 0) {
    return sheet(
      title,
      lead,
      null,
      empty("No column to compare with", "Upload a table of nodes with the links."),
    );
  }
  // A column that was kept out of the fit is the likeliest to be the known answer.
  const withheld = choices.find(
    ([name]) => [map.fit.params.ignore].flat().includes(name) && name !== map.fit.params.pin_column,
  );
  const column = query.column ?? (withheld ?? choices[0])[0];
  return sheet(
    title,
    lead,
    option("Column", "column", choices, column),
    deferred(signal, async () =>
      crossTable(
        map,
        await call(`maps/${map.id}/compare`, { query: { column, limit: MOST_VALUES }, signal }),
      ),
    ),
  );
}
