// Small arithmetic that the pictures share.

/** @param {number[]} numbers */
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** @type {(number: number, least?: number, most?: number) => number} */
export const clamp = (number, least = 0, most = 1) => Math.min(most, Math.max(least, number));

/** @type {(from: number, to: number, fraction: number) => number} */
export const mix = (from, to, fraction) => from + (to - from) * fraction;

/** @type {(t: number, start: number, end: number) => number} From 0 to 1, smoothly, between the two. */
export function phase(t, start, end) {
  const part = clamp((t - start) / (end - start));
  return part * part * (3 - 2 * part);
}

/** @param {number} count */
export const range = (count) => Array.from({ length: count }, (_, index) => index);

/**
 * The first of the candidates that cost least.
 * @template T
 * @param {T[]} candidates At least one.
 * @param {(candidate: T) => number} cost
 */
export function cheapest(candidates, cost) {
  const costs = candidates.map(cost);
  return candidates[Math.max(0, costs.indexOf(Math.min(...costs)))];
}
