// A map as it stands in one of its periods.

import { sum } from "../core/numbers.js";
import { roadKey } from "./ranking.js";
/** @import { Located, RoleMap } from "../core/types.js" */
/** @import { Period } from "./periods.js" */

/** @type {(map: Pick<RoleMap, "roads">, period: Period) => RoleMap["roads"]} The map's roads, with one period's figures. */
export function roadsIn({ roads }, period) {
  const own = new Map(period.roads.map((road) => [roadKey(road), road]));
  return roads.map((road) => {
    const { links = 0, weight = 0, lift = null, drawing = null } = own.get(roadKey(road)) ?? {};
    const members = {
      member_links: links,
      member_lift: lift,
      member_weight: road.member_weight && weight,
    };
    return { ...road, ...members, links, weight: road.weight && weight, lift, drawing, types: {} };
  });
}

/** @type {(map: RoleMap, period: Period | null) => RoleMap} With that period's sizes and roads. */
export const inPeriod = (map, period) =>
  period
    ? {
        ...map,
        landmarks: map.landmarks.map((it) => ({ ...it, size: period.sizes[it.index] })),
        roads: roadsIn(map, period),
      }
    : map;

/** @param {Period} period */
export const nodesIn = (period) => sum(period.sizes);

/** @type {(node: Located, landmark: number | null) => Located} Wholly in the landmark that it has in a period. */
export const standingIn = (node, landmark) => ({
  ...node,
  landmark,
  shares: node.shares.map((_, index) => Number(index === landmark)),
});
