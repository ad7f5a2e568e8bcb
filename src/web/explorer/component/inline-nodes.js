// A report's nodes: their links, and which of them a selection holds.

import { isInside } from "../atlas/geometry.js";
import { refusal } from "./sources.js";
/** @import { Filter, Profile, Selection } from "../../types/netland-map.js" */
/** @import { InlineData } from "./inline-source.js" */

/** @type {(path: string | null, region: string) => boolean} */
export const liesIn = (path, region) => `${path}.`.startsWith(`${region}.`);

export class InlineNodes {
  #data;
  #places;
  /** @type {number[][]} */
  #links;

  /** @param {InlineData} data */
  constructor(data) {
    const { nodes, links } = data.contents;
    this.#data = data;
    this.#places = new Map(nodes.map(({ id }, index) => [id, index]));
    this.#links = nodes.map(() => []);
    for (const [source, target] of links) {
      this.#links[source].push(target);
      this.#links[target].push(source);
    }
  }

  /** @param {string} id The node's index, if it is there. */
  named(id) {
    const index = this.#places.get(id);
    return index === undefined ? [] : [index];
  }

  /** @param {number} index */
  neighbors = (index) => [...new Set(this.#links[index])];

  /** @param {string} name */
  column(name) {
    const column = this.#data.columns.find((each) => each.name === name);
    const detail = `This file holds no column “${name}”.`;
    if (!column) throw refusal({ status: 422, code: "invalid_request", detail });
    return column;
  }

  /** @type {(filter?: Filter) => (node: number) => boolean} */
  passes(filter = {}) {
    const tests = Object.entries(filter).map(([name, kept]) => {
      const { values, cells } = this.column(name);
      return (/** @type {number} */ node) =>
        cells[node].length > 0
          ? cells[node].some((value) => kept.includes(values[value]))
          : kept.includes(null);
    });
    return (node) => tests.every((test) => test(node));
  }

  /** @type {(selection: Selection & { filter?: Filter }) => number[]} The best linked first. */
  selected({ nodes: ids = [], regions = [], lassos = [], steps = 0, except = [], filter }) {
    const { nodes } = this.#data.contents;
    const polygons = lassos.map(({ polygon }) => polygon.map(([x, y]) => ({ x, y })));
    const chosen = new Set(ids.flatMap((id) => this.named(id)));
    for (const [index, { path, position }] of nodes.entries()) {
      const [x, y] = position ?? [];
      const isHeld =
        regions.some((region) => liesIn(path, region)) ||
        lassos.some(({ region }, at) => liesIn(path, region) && isInside({ x, y }, polygons[at]));
      if (isHeld) chosen.add(index);
    }
    for (let step = 0; step < steps; step++)
      for (const far of [...chosen].flatMap((index) => this.#links[index])) chosen.add(far);
    for (const index of except.flatMap((id) => this.named(id))) chosen.delete(index);
    return [...chosen]
      .filter(this.passes(filter))
      .sort((a, b) => nodes[b].degree - nodes[a].degree);
  }

  /** @type {(selected: number[]) => Profile["traits"]} By how each value correlates with being selected. */
  traits(selected) {
    const isSelected = new Set(selected);
    const scored = this.#data.columns.flatMap(({ name, values, cells }) => {
      const [known, having] = [[0, 0], values.map(() => [0, 0])];
      for (const [node, held] of cells.entries()) {
        const side = Number(!isSelected.has(node));
        known[side] += Number(held.length > 0);
        for (const value of held) having[value][side] += 1;
      }
      return having.map(([within, without], at) => {
        const [inside, outside] = [within / known[0], without / known[1]];
        const overall = (within + without) / (known[0] + known[1]);
        const score = (inside - outside) / Math.sqrt(overall * (1 - overall));
        return { column: name, value: values[at], inside, outside, score };
      });
    });
    const telling = scored.filter(({ score }) => score > 0);
    return telling.sort((a, b) => b.score - a.score).slice(0, 10);
  }
}
