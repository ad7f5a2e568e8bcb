// The way from one view to another that seems shortest to the eye: it draws back as far as the trip needs.
// From van Wijk and Nuij, "Smooth and efficient zooming and panning" (2003).

import { clamp, mix } from "../core/numbers.js";
/** @import { Pose } from "./camera.js" */

/** How much drawing back is preferred to panning. */
const RHO = Math.SQRT2;
const MS_A_LENGTH = 330;

/**
 * @param {Pose} from
 * @param {Pose} to
 * @param {number} width Of the screen.
 * @returns {{ milliseconds: number, poseAt: (t: number) => Pose }}
 */
export function flight(from, to, width) {
  const [before, after] = [width / from.scale, width / to.scale];
  const way = Math.hypot(to.x - from.x, to.y - from.y);
  if (way === 0 && before === after) return { milliseconds: 0, poseAt: () => to };
  // The formulas divide by the distance, which a pure zoom lacks.
  const apart = Math.max(way, 1e-6 * Math.min(before, after));
  /** @type {(side: number, sign: number) => number} */
  const angle = (side, sign) =>
    -Math.asinh(
      (after ** 2 - before ** 2 + sign * RHO ** 4 * apart ** 2) / (2 * side * RHO ** 2 * apart),
    );
  const [first, last] = [angle(before, 1), angle(after, -1)];
  return {
    milliseconds: clamp((MS_A_LENGTH * (last - first)) / RHO, 350, 2000),
    poseAt(t) {
      const now = mix(first, last, t);
      const gone = (before * Math.sinh(now - first)) / (RHO ** 2 * Math.cosh(now) * apart);
      const scale = (from.scale * Math.cosh(now)) / Math.cosh(first);
      return { x: mix(from.x, to.x, gone), y: mix(from.y, to.y, gone), scale };
    },
  };
}
