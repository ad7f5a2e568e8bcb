// Measures, wraps and shortens the labels' text.

import { splitName } from "../core/format.js";
import { tellingPart } from "../core/names.js";
import { sum } from "../core/numbers.js";

/** @typedef {{ text: string, size: number, minor: boolean }} Line */
/** @typedef {{ lines: Line[], width: number, height: number, cost: number }} Wording */

export const LINE_HEIGHT = 1.25;
const MOST_REMEMBERED = 20_000;
const context = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
const graphemes = new Intl.Segmenter();
let family = "";

/**
 * Keeps the answers of `work`, since every frame of a zoom asks the same questions.
 * @template {(string | number)[]} Arguments
 * @template Answer
 * @param {(...given: Arguments) => Answer} work
 * @returns {(...given: Arguments) => Answer}
 */
function remembering(work) {
  /** @type {Map<string, Answer>} */
  const answers = new Map();
  return (...given) => {
    const key = [family, ...given].join("\n");
    if (answers.size > MOST_REMEMBERED) answers.clear();
    if (!answers.has(key)) answers.set(key, work(...given));
    return /** @type {Answer} */ (answers.get(key));
  };
}

/** @param {string} name Maps on one page may each have a font, so each names its own before it draws. */
export function useFont(name) {
  family = name;
}

/** @type {(text: string, size: number) => number} */
export function measure(text, size) {
  family ||= getComputedStyle(document.body).fontFamily;
  context.font = `600 ${size}px ${family}`;
  return context.measureText(text).width;
}

/** @type {(text: string, size: number, width: number) => string} */
export function shorten(text, size, width) {
  if (measure(text, size) <= width) return text;
  let kept = "";
  for (const { segment } of graphemes.segment(text)) {
    if (measure(`${kept}${segment}…`, size) > width) break;
    kept += segment;
  }
  return `${kept.trimEnd()}…`;
}

/** @type {(parts: [shared: string, telling: string], size: number, width: number) => string} */
function shortenParts([shared, telling], size, width) {
  if (!shared || measure(shared + telling, size) <= width)
    return shorten(shared + telling, size, width);
  const start = shorten(
    shared.trimEnd(),
    size,
    Math.max(0.4 * width, width - measure(` ${telling}`, size)),
  );
  return shorten(`${start} ${telling}`, size, width);
}

/**
 * Breaks between phrases where they fit a line, and otherwise between words.
 * @type {(text: string, size: number, width: number, mostLines: number) => string[]}
 */
function wrap(text, size, width, mostLines) {
  const pieces = text
    .split(/(?<=[,;:])\s+/)
    .flatMap((phrase) => (measure(phrase, size) <= width ? [phrase] : phrase.split(/\s+/)));
  const lines = [pieces[0]];
  for (const piece of pieces.slice(1)) {
    const longer = `${lines.at(-1)} ${piece}`;
    if (lines.length < mostLines && measure(longer, size) > width) lines.push(piece);
    else lines[lines.length - 1] = longer;
  }
  return lines.map((line) => shortenParts(tellingPart(line), size, width));
}

/** @type {(text: string, size: number, width: number, mostLines: number) => { lines: string[], size: number, width: number, height: number }} */
export const block = remembering((text, size, width, mostLines) => {
  const lines = wrap(text, size, width, mostLines);
  const widest = Math.max(...lines.map((line) => measure(line, size)));
  return { lines, size, width: widest + 0.8 * size, height: LINE_HEIGHT * size * lines.length + 3 };
});

/**
 * Ways to set a landmark's name, from the fullest to the tightest. In "party: D (teaches)" the
 * value stands out, between its column and its qualifier.
 * @type {(name: string, size: number, others: string) => Wording[]} `others` has a name on each line.
 */
export const wordings = remembering((name, size, others) => {
  const { caption, title } = splitName(name);
  const [, value = title, qualifier = null] = /^(.+?) (\(.+\))$/.exec(title) ?? [];
  const small = Math.max(10, 0.82 * size);
  /** @type {(text: string | null, minor: boolean, width: number, mostLines: number) => Line[]} */
  function set(text, minor, width, mostLines) {
    const lineSize = minor ? small : size;
    const rows = text ? wrap(text, lineSize, width, mostLines) : [];
    return rows.map((row) => ({ text: row, size: lineSize, minor }));
  }
  /** @param {number} width */
  const inFull = (width) => [
    ...set(caption, true, width, 1),
    ...set(value, false, width, 3),
    ...set(qualifier, true, width, 2),
  ];
  const rivals = others.split("\n").map((other) => splitName(other).title);
  const tight = shortenParts(tellingPart(title, rivals), size, 8 * size);
  const choices = [
    { lines: inFull(13 * size), cost: 0 },
    { lines: inFull(8 * size), cost: 2 },
    { lines: [{ text: tight, size, minor: false }], cost: 14 },
  ];
  return choices.map(({ lines, cost }) => ({
    lines,
    width: Math.max(...lines.map((line) => measure(line.text, line.size))) + 8,
    height: LINE_HEIGHT * sum(lines.map((line) => line.size)) + 4,
    cost: cost + (lines.some(({ text }) => text.includes("…")) ? 25 : 0),
  }));
});
