// Axes around marks, drawn again whenever the room for them changes.

import { measure, shorten } from "../atlas/text.js";
import { range } from "../core/numbers.js";
import { fill, h, onResize, svg } from "../ui/dom.js";

/** @typedef {{ title: string, values: number[], whole?: boolean, compressed?: boolean }} Axis `values` must all fit on it. */
/** @typedef {(value: number) => number} Scale */

const TEXT_SIZE = 12;
const MARGIN = { top: 14, right: 18, bottom: 46 };

/** @type {(high: number, most: number) => number[]} From 0 by 1, 2, 5 and 10, or by tens where those would crowd. */
function doublings(high, most) {
  const factors = 3 * Math.log10(high) + 2 <= most ? [1, 2, 5] : [1];
  const ticks = [0];
  for (let step = 0; ticks[ticks.length - 1] < high; step++)
    ticks.push(factors[step % factors.length] * 10 ** Math.floor(step / factors.length));
  return ticks;
}

/**
 * Round ticks that enclose the values, and a format that tells them apart.
 * @type {(axis: Axis, most: number) => { ticks: number[], format: (tick: number) => string }}
 */
function graduate({ values, whole, compressed }, most) {
  if (compressed) return { ticks: doublings(Math.max(...values), most), format: String };
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max((high - low || 1) / Math.max(2, most), whole ? 1 : 1e-6);
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10);
  const first = Math.floor(low / step);
  const count = Math.max(1, Math.ceil(high / step) - first) + 1;
  const { format } = new Intl.NumberFormat("en", {
    maximumFractionDigits: 6,
    signDisplay: "negative",
  });
  return {
    ticks: range(count).map((index) => (first + index) * step),
    format: (tick) => format(tick).replace("-", "−"),
  };
}

/** @type {(axis: Axis, ticks: number[], from: number, to: number) => Scale} A compressed one is even near 0, and logarithmic beyond 1. */
function scaleOf({ compressed }, ticks, from, to) {
  const warp = compressed ? (/** @type {number} */ value) => Math.asinh(2 * value) : Number;
  const [low, high] = [warp(ticks[0]), warp(ticks[ticks.length - 1])];
  return (value) => from + ((to - from) * (warp(value) - low)) / (high - low);
}

/**
 * @param {{ label: string, x: Axis, y: Axis, marks: (x: Scale, y: Scale) => import("../ui/dom.js").Child }} content
 * @param {AbortSignal} signal
 */
export function plot({ label, x, y, marks }, signal) {
  const canvas = svg("svg", { role: "img", "aria-label": label, "font-size": TEXT_SIZE });
  const element = h("div", { class: "plot" }, canvas);
  onResize(element, signal, (width, height) => {
    const [across, up] = [graduate(x, width / 70), graduate(y, height / 50)];
    const left = 36 + Math.max(...up.ticks.map((tick) => measure(up.format(tick), TEXT_SIZE)));
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    const [toX, toY] = [
      scaleOf(x, across.ticks, left + 10, right),
      scaleOf(y, up.ticks, bottom - 6, MARGIN.top),
    ];
    fill(
      canvas,
      up.ticks.flatMap((tick) => [
        svg("path", { class: "grid", d: `M${left},${toY(tick)}H${right}` }),
        svg(
          "text",
          { class: "tick", x: left - 8, y: toY(tick) + 4, "text-anchor": "end" },
          up.format(tick),
        ),
      ]),
      across.ticks.map((tick) =>
        svg("text", { class: "tick", x: toX(tick), y: bottom + 16 }, across.format(tick)),
      ),
      svg(
        "text",
        { x: (left + right) / 2, y: height - 6 },
        shorten(x.title, TEXT_SIZE, right - left),
      ),
      svg(
        "text",
        { transform: `translate(12 ${bottom / 2}) rotate(-90)` },
        shorten(y.title, TEXT_SIZE, bottom),
      ),
      marks(toX, toY),
    );
  });
  return element;
}
