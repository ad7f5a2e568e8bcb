// How the fit went: the score of each K, convergence, and the settings.

import { counted, figure, whole } from "../core/format.js";
import { h, svg } from "../ui/dom.js";
import { notes } from "../ui/states.js";
import { figures, hint, section } from "../ui/tables.js";
import { tip } from "../ui/tooltip.js";
import { plot } from "./plot.js";
import { sheet } from "./sheet.js";
/** @import { Fit } from "../core/types.js" */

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

/** @type {(fit: Fit, signal: AbortSignal) => HTMLElement} */
function choiceOfK({ selection }, signal) {
  const title = "Score of each number of landmarks";
  if (!selection)
    return section(
      title,
      hint("The number was given, so no others were scored. Fit with Auto to see them."),
    );
  const { scores, chosen, summary } = selection;
  const chart = lineChart(
    ["Landmarks", "Score, in nats"],
    scores.map(({ landmarks, score }) => [landmarks, score]),
    chosen,
    signal,
  );
  return section(title, chart, hint(summary));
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
    ),
  );
}

/** @type {(context: import("../map/store.js").Context, signal: AbortSignal) => import("../map/store.js").View} */
export function fitView({ map: { fit } }, signal) {
  const settings = Object.entries({ ...fit.params, version: fit.version }).map(([name, value]) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, [value].flat().join(", ") || "none")),
  );
  return sheet(
    "How the fit went",
    "The same network, settings and version always give the same map.",
    null,
    figures([
      ["Log-likelihood of links", whole(fit.link_log_likelihood)],
      ["Of attributes", whole(fit.attribute_log_likelihood)],
      [
        "Attribute entropy",
        figure(fit.attribute_entropy),
        "Lower when a landmark’s members have the same attributes",
      ],
      [
        "Link divergence",
        figure(fit.link_divergence),
        "Lower when a landmark’s members link alike",
      ],
    ]),
    notes(fit.notes),
    h("div", { class: "pair" }, choiceOfK(fit, signal), convergence(fit, signal)),
    section("Settings", h("dl", { class: "settings" }, settings)),
  );
}
