// What a road is called, and its figures in a line.

import { counted, figure as amount, times } from "../core/format.js";
/** @import { Road, RoleMap } from "../core/types.js" */

/** @type {(map: RoleMap, road: { source: number, target: number }) => string} */
export const roadName = (map, { source, target }) =>
  source === target
    ? `Within ${map.landmarks[source].name}`
    : `${map.landmarks[source].name} ${map.directed ? "→" : "↔"} ${map.landmarks[target].name}`;

/** @param {Road} road Its members' links, or those of the type that is drawn. */
export function roadFigures({ drawing, member_weight: weight }) {
  if (!drawing) return "No links";
  const parts = [
    counted(drawing.links, "link"),
    drawing.amount === weight && `weight ${amount(weight)}`,
    `lift ${times(drawing.lift)}`,
    drawing.trail && "mostly through nodes that play both roles",
  ];
  return parts.filter(Boolean).join(" · ");
}
