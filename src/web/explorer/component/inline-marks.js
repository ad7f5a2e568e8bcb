// Colours, filters and selects a report's nodes, as the server does for a viewport.

/** @import { Filter, Selection } from "../../types/netland-map.js" */
/** @import { MarkedViewport } from "../core/types.js" */
/** @import { InlineNodes } from "./inline-nodes.js" */
/** @import { InlineData } from "./inline-source.js" */

const [NAMED_VALUES, MOST_VALUES] = [10, 16];

/**
 * @param {InlineData} data
 * @param {InlineNodes} nodes
 * @param {{ color?: string, filter?: Filter, selection?: Selection }} marking
 * @returns {MarkedViewport}
 */
export function inlineMarks({ contents }, nodes, { color, filter = {}, selection }) {
  const column = color === undefined ? null : nodes.column(color);
  const kept = color !== undefined && Object.hasOwn(filter, color) ? filter[color] : null;
  const all = column?.values ?? [];
  const values = all
    .filter((value, at) => at < NAMED_VALUES || kept?.includes(value))
    .slice(0, MOST_VALUES);
  const groups = all.map((value) =>
    values.includes(value) && (kept?.includes(value) ?? true)
      ? values.indexOf(value)
      : values.length,
  );
  const passes = nodes.passes(filter);
  const selected = new Set(selection && nodes.selected({ ...selection, filter }));
  const marks = contents.nodes.map((_, node) => {
    const held = column?.cells[node].map((value) => groups[value]) ?? [0];
    const group = Math.min(values.length + 1, ...held);
    return { group: passes(node) ? group : null, selected: selected.has(node) };
  });

  const blank = () => ({ groups: Array(values.length + 2).fill(0), hidden: 0, selected: 0 });
  const tallies = contents.regions.map(blank);
  const places = new Map(contents.regions.map(({ path }, index) => [path, index]));
  for (const [node, mark] of marks.entries()) {
    let at = places.get(contents.nodes[node].path ?? "");
    for (; at !== undefined; at = places.get(contents.regions[at].parent ?? "")) {
      if (mark.group === null) tallies[at].hidden += 1;
      else tallies[at].groups[mark.group] += 1;
      tallies[at].selected += Number(mark.selected);
    }
  }
  return { ...contents, values, ordered: column?.kind === "numeric", tallies, marks };
}
