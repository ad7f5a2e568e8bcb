// Where a zoom's landmarks stand on a screen: the children find room, and the rest stay as they were shown.

import { cheapest, range } from "../core/numbers.js";
import { directions, distance, step } from "./geometry.js";
import { marginOf, naturalPlaces, placeLandmarks, shrunkToFit } from "./plane.js";
/** @import { Circle, Point, Size } from "./geometry.js" */
/** @import { Site } from "./plane.js" */

/** @typedef {{ landmarks: Site[], parent?: { map: string, children: number[] } | null }} Sites */

/** The rings of spots that are tried around a child's own place, half a gap apart. */
const RINGS = 10;
/** How far a child would rather go than come one pixel too near. */
const CROWDING = 2;

/**
 * Moves a disc to the nearest spot with room, and says whether there is one.
 * @param {Circle} circle
 * @param {Circle[]} standing
 * @param {Size} screen
 * @param {number} gap
 */
function findRoom(circle, standing, { width, height }, gap) {
  /** @param {Point} spot */
  const room = (spot) =>
    Math.min(gap, ...standing.map((other) => distance(spot, other) - circle.r - other.r));
  const spots = range(RINGS)
    .flatMap((ring) => directions(1 + 6 * ring).map((way) => step(circle, way, (ring * gap) / 2)))
    .filter(({ x, y }) => Math.min(x, y, width - x, height - y) >= marginOf(circle, gap))
    .filter((spot) => room(spot) >= gap / 2);
  Object.assign(
    circle,
    cheapest(spots, (spot) => distance(spot, circle) - CROWDING * room(spot)),
  );
  return spots.length > 0;
}

/** Places maps, and remembers them for their zooms. A zoom whose parent was never shown is placed afresh. */
export function zoomPlacer() {
  /** @type {Map<string | undefined, Sites>} */
  const shown = new Map();

  /** @type {(map: Sites, screen: Size) => Circle[]} */
  function place(map, screen) {
    const [parent, children] = [shown.get(map.parent?.map), map.parent?.children ?? []];
    if (!parent) return placeLandmarks(map, screen);
    const before = place(parent, screen);
    const growth = before[0].r / parent.landmarks[0].radius;
    const { points, gap } = naturalPlaces(map.landmarks, screen);
    return shrunkToFit((shrinking) => {
      const circles = map.landmarks.map(({ radius }, index) => ({
        ...(children.includes(index) ? points : before)[index],
        r: shrinking * growth * radius,
      }));
      const fits = children.every((child, order) => {
        const standing = circles.filter((_, index) => !children.includes(index, order));
        return findRoom(circles[child], standing, screen, shrinking * gap);
      });
      return { circles, fits };
    });
  }

  return (/** @type {Sites & { id: string }} */ map, /** @type {Size} */ screen) => {
    const landmarks = map.landmarks.map(({ position, radius }) => ({ position, radius }));
    shown.set(map.id, { landmarks, parent: map.parent });
    return place(map, screen);
  };
}
