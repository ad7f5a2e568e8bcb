// Where the nodes lie between two landmarks.

import { call } from "../core/api.js";
import { menuChoices } from "../core/names.js";
import { figure, nodeName, whole } from "../core/format.js";
import { indexBelow } from "../core/route.js";
import { h, svg } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { deferred, empty } from "../ui/states.js";
import { hint } from "../ui/tables.js";
import { tip } from "../ui/tooltip.js";
import { NO_COLOR, chip, colorOf, nameOf } from "../map/parts.js";
import { select } from "../map/selection.js";
import { plot } from "./plot.js";
import { columnChoices, option, sheet } from "./sheet.js";
/** @import { RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

/** @typedef {import("../../types/operations.js").Schema<"Scatter">} Scatter */
/** @typedef {Scatter["points"][number]} Point */

/** Okabe and Ito's colours. Beyond them, a group is told by a hollow mark of the same colour. */
const GROUP_COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
/** On an even axis, a hub that is stronger than this would squeeze the typical members into a corner. */
const MOST_EVEN = 5;
/** With this many pixels to its left, the chosen node has its name on that side. */
const NAME_ROOM = 200;

/** @type {(map: RoleMap, scatter: Scatter, point: Point) => { rank: number, name: string, color: string, hollow: boolean }} */
function groupOf(map, { groups }, { landmark, group }) {
  if (!groups)
    return {
      rank: landmark ?? Infinity,
      name: nameOf(map, landmark),
      color: colorOf(map, landmark),
      hollow: false,
    };
  if (group === null) return { rank: Infinity, name: "(blank)", color: NO_COLOR, hollow: false };
  return {
    rank: group,
    name: groups[group],
    color: GROUP_COLORS[group % GROUP_COLORS.length],
    hollow: group >= GROUP_COLORS.length,
  };
}

/** @type {(node: NonNullable<Context["node"]>, x: number, y: number, left: number) => SVGElement} */
function chosenMark(node, x, y, left) {
  const side =
    x - left > NAME_ROOM ? { x: -14, "text-anchor": "end" } : { x: 14, "text-anchor": "start" };
  return svg(
    "g",
    { class: "chosen-node", transform: `translate(${x} ${y})` },
    svg("circle", { r: 9 }),
    svg("text", { y: 4, ...side }, nodeName(node)),
  );
}

/** @type {(map: RoleMap, scatter: Scatter, node: Context["node"], signal: AbortSignal) => import("../ui/dom.js").Child} */
function picture(map, scatter, node, signal) {
  const { points, total } = scatter;
  if (points.length === 0)
    return empty("No node has a stake in these two", "Choose other landmarks.");
  const radius = points.length > 500 ? 3 : 4.5;
  const dots = points.map((point) => {
    const group = groupOf(map, scatter, point);
    const describe = () => [nodeName(point), group.name, `${figure(point.x)}, ${figure(point.y)}`];
    const paint = {
      stroke: group.color,
      fill: group.color,
      class: group.hollow ? "dot hollow" : "dot",
    };
    return {
      point,
      group,
      mark: svg("circle", {
        r: radius,
        ...paint,
        onclick: () => select({ node: point.id }),
        ...tip(describe),
      }),
    };
  });

  const groups = [...new Map(dots.map(({ group }) => [group.rank, group])).values()].sort(
    (a, b) => a.rank - b.rank,
  );
  const keys = groups.map((group) => {
    const onclick = () => {
      const alone = key.ariaPressed !== "true";
      for (const each of keys) each.ariaPressed = String(alone && each === key);
      for (const dot of dots)
        dot.mark.classList.toggle("dimmed", alone && dot.group.rank !== group.rank);
    };
    const key = button(
      { class: group.hollow ? "quiet hollow" : "quiet", "aria-pressed": false, onclick },
      chip(group.color, group.name),
    );
    return key;
  });

  /** @param {"x" | "y"} axis */
  function along(axis) {
    const values = [0, node?.x[scatter[axis]] ?? 0, ...points.map((point) => point[axis])];
    const compressed = Math.max(...values) > MOST_EVEN;
    const name = nameOf(map, scatter[axis]);
    return { title: compressed ? `Log scale · ${name}` : name, values, compressed };
  }
  /** @type {Parameters<typeof plot>[0]["marks"]} */
  const marks = (toX, toY) => [
    ...dots.map(({ point, mark }) => {
      mark.setAttribute("transform", `translate(${toX(point.x)} ${toY(point.y)})`);
      return mark;
    }),
    node && chosenMark(node, toX(node.x[scatter.x]), toY(node.x[scatter.y]), toX(0)),
  ];
  return [
    plot({ label: "Scatter of node locations", x: along("x"), y: along("y"), marks }, signal),
    h("div", { class: "row keys", role: "group", "aria-label": "Show one group alone" }, keys),
    points.length < total &&
      hint(
        `A sample of ${whole(points.length)} of the ${whole(total)} nodes with a stake in either landmark.`,
      ),
  ];
}

/** @param {RoleMap} map The two children of a zoom, or else the ends of the main road. */
function usualPair(map) {
  const [road] = map.roads
    .filter(({ source, target }) => source !== target)
    .sort((a, b) => b.member_links - a.member_links);
  return map.parent?.children ?? [road?.source ?? 0, road?.target ?? 1];
}

/** @type {(context: Context, signal: AbortSignal) => View} */
export function scatterView({ map, network, query, node }, signal) {
  const title = "Where the nodes lie";
  const lead =
    "Each node’s strength in two landmarks; a typical member has 1. A node away from both axes plays both roles.";
  const count = map.landmarks.length;
  if (count < 2)
    return sheet(
      title,
      lead,
      null,
      empty("This needs two landmarks", "Zoom in to divide this one."),
    );

  const pair = usualPair(map);
  const [x, y] = [indexBelow(query.x, count) ?? pair[0], indexBelow(query.y, count) ?? pair[1]];
  /** @type {import("../ui/fields.js").Choice[]} */
  const landmarks = menuChoices(map.landmarks);
  const view = sheet(
    title,
    lead,
    [
      option("Across", "x", landmarks, x),
      option("Up", "y", landmarks, y),
      option(
        "Colour by",
        "color",
        [["", "Landmark"], ...columnChoices(network)],
        query.color ?? "",
      ),
    ],
    deferred(signal, async () =>
      picture(
        map,
        await call(`maps/${map.id}/scatter`, { query: { x, y, color: query.color }, signal }),
        node,
        signal,
      ),
    ),
  );
  view.element.classList.add("filling");
  return view;
}
