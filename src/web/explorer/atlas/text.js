// Measures, wraps and shortens the labels' text.

const context = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
const graphemes = new Intl.Segmenter();

/** @type {(text: string, size: number) => number} */
export function measure(text, size) {
  context.font = `600 ${size}px ${getComputedStyle(document.body).fontFamily}`;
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

/**
 * Breaks between phrases where they fit a line, and otherwise between words.
 * @type {(text: string, size: number, width: number, mostLines: number) => string[]}
 */
export function wrap(text, size, width, mostLines) {
  const pieces = text
    .split(/(?<=[,;·])\s+/)
    .flatMap((phrase) => (measure(phrase, size) <= width ? [phrase] : phrase.split(/\s+/)));
  const lines = [pieces[0]];
  for (const piece of pieces.slice(1)) {
    const longer = `${lines.at(-1)} ${piece}`;
    if (lines.length < mostLines && measure(longer, size) > width) lines.push(piece);
    else lines[lines.length - 1] = longer;
  }
  return lines.map((line) => shorten(line, size, width));
}
