// How the fit went: the score of each K, convergence, and the settings.

import { counted, figure, percent, twoPlaces, whole } from "../core/format.js";
import { meter } from "../map/parts.js";
import { inPageWords, pageWord } from "../core/settings.js";
import { h, svg } from "../ui/dom.js";
import { notes } from "../ui/states.js";
import { hint, section, table } from "../ui/tables.js";
import { tip } from "../ui/tooltip.js";
import { plot } from "./plot.js";
import { sheet } from "./sheet.js";
/** @import { Fit, RoleMap } from "../core/types.js" */

/** @type {(axes: [string, string], points: [number, number][], chosen: number | null, signal: AbortSignal) => HTMLElement} */
function lineChart([across, up], points, chosen, signal) {
  const x = { title: across, values: points.map((point) => point[0]), whole: true };
  const y = { title: up, values: points.map((point) => point[1]) };
  /** @type {Parameters<typeof plot>[0]["marks"]} */
  const marks = (toX, toY) => [
    svg("polyline", {
      class: "trend",
      points: points.map(([a, b]) => `${toX(a)},${toY(b)}`).join(" "),
    }),
    ...points.map(([a, b]) =>
      svg("circle", {
        class: a === chosen ? "step chosen" : "step",
        cx: toX(a),
        cy: toY(b),
        r: a === chosen ? 7 : Math.min(3.5, 120 / points.length),
        ...tip(() => [`${across}: ${a}`, `${up}: ${figure(b)}`]),
      }),
    ),
  ];
  return plot({ label: `${up} against ${across.toLowerCase()}`, x, y, marks }, signal);
}

/** @type {(map: RoleMap, signal: AbortSignal) => HTMLElement} */
function choiceOfK({ fit: { selection }, parent, from, step, pins }, signal) {
  const title = "Score of each number of landmarks";
  if (!selection || parent) {
    let reason = "The number was given, so no others were scored. Fit with Auto to see them.";
    if (parent) reason = "This is a zoom, so its number follows from the map that it divides.";
    else if (from) reason = "This map keeps the landmarks of an earlier one.";
    else if (step) reason = "This map merges landmarks of an earlier one.";
    else if (pins) reason = "The pins name this map’s landmarks.";
    return section(title, hint(reason));
  }
  const { scores, chosen, summary } = selection;
  const chart = lineChart(
    ["Landmarks", "Score"],
    scores.map(({ landmarks, score }) => [landmarks, score]),
    chosen,
    signal,
  );
  return section(
    title,
    chart,
    notes([summary]),
    hint(
      "The score is how much better the landmarks explain the network than one would, less what it costs to describe them.",
    ),
  );
}

/** @type {(fit: Fit, signal: AbortSignal) => HTMLElement} */
function convergence({ trace, converged }, signal) {
  const sweeps = counted(trace.length, "sweep");
  return section(
    "Convergence",
    trace.length > 0 &&
      lineChart(
        ["Sweep", "Objective"],
        trace.map((objective, sweep) => [sweep + 1, objective]),
        null,
        signal,
      ),
    hint(
      converged
        ? `It converged after ${sweeps}.`
        : `It stopped after ${sweeps}, while the objective was still changing.`,
      " A sweep adjusts every node once, and the objective is how well the map then fits.",
    ),
  );
}

/** @param {Fit} fit */
function evidence({ evidence: parts, params }) {
  const title = "What counted, and what did not";
  const ignored = [params.ignore ?? []].flat();
  const rows = parts
    .toSorted((a, b) => b.share - a.share)
    .map(({ name, weight, share, summary }) => [
      h("strong", {}, name),
      h("span", { class: "row part" }, meter(share, "var(--accent)"), percent(share)),
      twoPlaces(weight),
      inPageWords(summary),
    ]);
  return section(
    title,
    rows.length > 0 && [
      h(
        "div",
        { class: "prose" },
        table(title, ["Evidence", "Its part", "Weight", "In words"], rows),
      ),
      hint(
        "Its part is of all that tells the landmarks apart. A weight below 1 means that it repeats itself or other evidence, and 0 that it was left out.",
      ),
    ],
    rows.length === 0 && hint("This fit did not record it."),
    ignored.length > 0 && hint(`Kept out of the fit: ${ignored.join(" · ")}`),
  );
}

/** @param {Fit} fit */
function scoreTable(fit) {
  const likelihood =
    "Nearer to 0 is better. Compare it only between maps of one network and the same columns.";
  const rows = [
    [
      "Log-likelihood of links",
      whole(fit.link_log_likelihood),
      `How probable the map makes the links. ${likelihood}`,
    ],
    [
      "Log-likelihood of attributes",
      whole(fit.attribute_log_likelihood),
      "The same for the columns.",
    ],
    [
      "Attribute entropy",
      figure(fit.attribute_entropy),
      "Lower when a landmark’s members have the same attributes.",
    ],
    ["Link divergence", figure(fit.link_divergence), "Lower when a landmark’s members link alike."],
  ];
  return section(
    "Scores",
    h("div", { class: "prose" }, table("Scores", ["Score", "Value", "Meaning"], rows)),
    hint(
      "Scores are in nats, the unit of natural logarithms: one nat more makes the data 2.7 times as probable. ",
      "In the notes and the exports, ω is the model’s probability of a link between two landmarks’ members, and ψ that of an attribute in a landmark.",
    ),
  );
}

/** @param {unknown} value */
function setting(value) {
  if (value === null) return "default";
  if (Array.isArray(value)) return value.join(" · ") || "none";
  return typeof value === "object" ? `${whole(Object.keys(value).length)} given` : String(value);
}

/** @type {(context: import("../map/store.js").Context, signal: AbortSignal) => import("../map/store.js").View} */
export function fitView({ map }, signal) {
  const { fit } = map;
  const settings = Object.entries({ ...fit.params, version: fit.version }).map(([name, value]) =>
    h("div", {}, h("dt", { title: name }, pageWord(name) ?? name), h("dd", {}, setting(value))),
  );
  return sheet(
    "How the fit went",
    "The same network, settings and version always give the same map.",
    null,
    evidence(fit),
    notes(fit.notes),
    h("div", { class: "pair" }, choiceOfK(map, signal), convergence(fit, signal)),
    scoreTable(fit),
    section("Settings", h("dl", { class: "settings" }, settings)),
  );
}
