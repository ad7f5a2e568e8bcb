// A lane for each landmark, a bar for each period, and ribbons for the nodes that flow between the bars.

import { counted, whole } from "../core/format.js";
import { fill, h, onResize, svg } from "../ui/dom.js";
import { hint } from "../ui/tables.js";
import { landmarkLink } from "../map/parts.js";
/** @import { RoleMap } from "../core/types.js" */
/** @import { Period } from "../map/periods.js" */

/** What the lanes' bars add up to, at their tallest. */
const BAR_HEIGHTS = 320;
const LANE_GAP = 22;
const WIDEST_BAR = 14;
/** About the width of one character of a label. */
const LETTER = 7;

/** @type {(period: Period, landmark: number) => number} */
const members = ({ sizes, absent }, landmark) => sizes[landmark] + absent[landmark];

/** @type {(map: RoleMap, periods: Period[], choose: (filter: import("./time.js").Filter) => void, signal: AbortSignal) => HTMLElement} */
export function alluvial(map, periods, choose, signal) {
  const { landmarks } = map;
  const peaks = landmarks.map(({ index }) =>
    Math.max(...periods.map((period) => members(period, index))),
  );
  const scale = BAR_HEIGHTS / peaks.reduce((sum, peak) => sum + peak);
  const lanes = peaks.map(() => 0);
  let bottom = 0;
  for (const landmark of map.history?.lanes ?? []) {
    lanes[landmark] = bottom + LANE_GAP + (scale * peaks[landmark]) / 2;
    bottom += LANE_GAP + scale * peaks[landmark];
  }
  /** @type {(period: Period, landmark: number) => number} */
  const top = (period, landmark) => lanes[landmark] - (scale * members(period, landmark)) / 2;

  /**
   * Where each flow meets the bars of a period. Those to the lanes above take the top of a bar, and
   * those to the lanes below its foot.
   * @type {(flows: Period["flows"], period: Period, near: "from" | "to", far: "from" | "to") => Map<object, number>}
   */
  function stack(flows, period, near, far) {
    const spare = landmarks.map(({ index }) => members(period, index));
    for (const flow of flows) spare[flow[near]] -= flow.nodes;
    const taken = spare.map(() => 0);
    const tops = new Map();
    for (const flow of flows.toSorted((a, b) => lanes[a[far]] - lanes[b[far]])) {
      const own = flow[near];
      const skipped = lanes[flow[far]] > lanes[own] ? spare[own] : 0;
      tops.set(flow, top(period, own) + scale * (taken[own] + skipped));
      taken[own] += flow.nodes;
    }
    return tops;
  }

  /** @type {(period: Period, left: number, right: number) => SVGElement[]} */
  function ribbons(period, left, right) {
    const starts = stack(period.flows, periods[period.index - 1], "from", "to");
    const ends = stack(period.flows, period, "to", "from");
    const bend = (left + right) / 2;
    return period.flows.map((flow) => {
      const [a, b, tall] = [
        starts.get(flow) ?? 0,
        ends.get(flow) ?? 0,
        Math.max(1, scale * flow.nodes),
      ];
      const d = `M${left} ${a}C${bend} ${a} ${bend} ${b} ${right} ${b}v${tall}C${bend} ${b + tall} ${bend} ${a + tall} ${left} ${a + tall}z`;
      const { color, name } = landmarks[flow.from];
      if (flow.from === flow.to) return svg("path", { class: "stay", d, fill: color });
      const onclick = () => choose({ period: period.index, left: flow.from, joined: flow.to });
      const title = `${period.label}: ${counted(flow.nodes, "node")} from ${name} to ${landmarks[flow.to].name}`;
      return svg(
        "path",
        { class: "change", d, fill: color, stroke: color, onclick },
        svg("title", {}, title),
      );
    });
  }

  /** @type {(period: Period, x: number, width: number, numbered: boolean) => SVGElement[]} */
  const bars = (period, x, width, numbered) =>
    landmarks
      .filter(({ index }) => members(period, index) > 0)
      .map(({ index, color, name }) => {
        const [y, size] = [top(period, index), period.sizes[index]];
        return svg(
          "g",
          {
            class: "bar",
            fill: color,
            onclick: () => choose({ period: period.index, either: index }),
          },
          svg(
            "title",
            {},
            `${name}, ${period.label}: ${whole(size)} present, ${whole(period.absent[index])} absent`,
          ),
          svg("rect", { class: "absent", x, y, width, height: scale * members(period, index) }),
          svg("rect", { x, y, width, height: scale * size }),
          numbered &&
            size > 0 &&
            svg("text", { x: x + width / 2, y: y - 3, stroke: "none" }, whole(size)),
        );
      });

  const label = `${counted(landmarks.length, "landmark")} through ${counted(periods.length, "period")}`;
  const plot = svg("svg", { height: bottom + LANE_GAP, role: "img", "aria-label": label });
  const frame = h("div", {}, plot);
  onResize(frame, signal, (room) => {
    const labelWidth = LETTER * (1 + Math.max(...periods.map((period) => period.label.length)));
    const width = Math.min(WIDEST_BAR, (0.4 * room) / periods.length);
    const pitch = Math.max(1, room - width - labelWidth / 2) / Math.max(1, periods.length - 1);
    const numbered = pitch > LETTER * whole(Math.max(...peaks)).length + 4;
    const flows = periods
      .slice(1)
      .flatMap((period) =>
        ribbons(period, (period.index - 1) * pitch + width, period.index * pitch),
      );
    const labelled = periods.filter(({ index }) => index % Math.ceil(labelWidth / pitch) === 0);
    fill(
      plot,
      ["stay", "change"].map((kind) => {
        const group = svg("g");
        for (const flow of flows) if (flow.classList.contains(kind)) group.append(flow);
        return group;
      }),
      periods.map((period) => svg("g", {}, bars(period, period.index * pitch, width, numbered))),
      labelled.map((period) =>
        svg("text", { x: period.index * pitch + width / 2, y: bottom + 17 }, period.label),
      ),
    );
  });
  return h(
    "div",
    { class: "alluvial" },
    h(
      "div",
      { class: "names" },
      landmarks.map((landmark) =>
        h(
          "div",
          { style: { top: `${lanes[landmark.index]}px` } },
          landmarkLink(landmark, landmarks),
        ),
      ),
    ),
    frame,
    hint(
      "A bar is the nodes of a landmark that have a link in that period, and its pale part those that are absent. A strong ribbon is nodes that change landmark, in the colour of the one that they leave.",
    ),
  );
}
