// Answers the element's requests from the data of an HTML report, with no server.

import { landmarkOf } from "../atlas/plane.js";
import { counted, whole } from "../core/format.js";
import { sum } from "../core/numbers.js";
import { InlineNodes, liesIn } from "./inline-nodes.js";
import { inlineMarks } from "./inline-marks.js";
import { finds, searchNodes } from "./inline-search.js";
import { refusal } from "./sources.js";
/** @import * as Api from "../../types/netland-map.js" */
/** @import { RoleMap, ViewportContents } from "../core/types.js" */

/**
 * @typedef {object} InlineColumn
 * @property {string} name
 * @property {string} kind
 * @property {string[]} values The commonest first, or bins in their order.
 * @property {number[][]} cells Beside the nodes: the places of each one's values.
 */
/**
 * @typedef {object} InlineData
 * @property {RoleMap} map
 * @property {ViewportContents} contents
 * @property {InlineColumn[]} columns
 * @property {number} node_spacing
 * @property {number} node_count Of the whole map or region, of which `contents` may hold a sample.
 */

/** @type {<Item>(items: Item[], query: Record<string, any>) => { total: number, items: Item[] }} */
const page = (items, { limit = 100, offset = 0 }) => ({
  total: items.length,
  items: items.slice(offset, offset + limit),
});

/** @type {(data: InlineData) => Api.Source} */
export function inlineSource(data) {
  const { contents, node_spacing, node_count } = data;
  const map = { ...data.map, network: data.map.id };
  const nodes = new InlineNodes(data);
  const isSample = contents.nodes.length < node_count;
  /** @type {{ json: object, contents: object } | undefined} The same answer spares the element its work. */
  let marked;

  /** @param {number} index */
  function located(index) {
    const node = contents.nodes[index];
    const landmark = landmarkOf(node.path ?? "");
    return { ...node, landmark, shares: map.landmarks.map((_, k) => Number(k === landmark)) };
  }

  /** @param {Record<string, any>} query */
  function search(query) {
    const { found, isNamed } = searchNodes(data, query.q);
    const { total, items } = page(found, query);
    const held = `${whole(contents.nodes.length)} of the ${counted(node_count, "node")}`;
    const caveat =
      isSample && !isNamed && `This file holds ${held}, and none of them has that name.`;
    return { total, items: items.map(located), caveat };
  }

  /** @type {Record<string, (query: Record<string, any>, json: any) => unknown>} */
  const routes = {
    maps: () => map,
    networks: () => ({ columns: data.columns }),
    values(query) {
      const { values, cells } = nodes.column(query.column);
      const items = [...values, null].map((value) => ({ value, nodes: 0 }));
      for (const held of cells)
        for (const at of held.length ? held : [values.length]) items[at].nodes++;
      const found = items.filter(({ value }) => !query.q || finds(query.q, value ?? ""));
      return page(
        found.filter((item) => item.nodes > 0),
        query,
      );
    },
    nodes: (query) => (query.q ? search(query) : page(nodes.named(query.id).map(located), query)),
    atlas: () => ({ node_spacing }),
    "atlas/viewport"(_, json) {
      if (json && json !== marked?.json)
        marked = { json, contents: inlineMarks(data, nodes, json) };
      return json ? marked?.contents : contents;
    },
    "atlas/regions": (query) =>
      page(
        contents.regions.filter(({ parent }) => (parent ?? "") === query.parent),
        query,
      ),
    "atlas/nodes"(query) {
      const named = nodes.named(query.id ?? query.linked_to);
      const found = query.id === undefined ? named.flatMap((at) => nodes.neighbors(at)) : named;
      return page(
        found.map((index) => contents.nodes[index]),
        query,
      );
    },
    "selection/nodes": (_, json) => ({
      ids: nodes.selected(json).map((index) => contents.nodes[index].id),
    }),
    selection(_, json) {
      const selected = nodes.selected(json);
      const members = selected.map(located);
      const links = sum(members.map(({ degree }) => degree)) / Math.max(1, members.length);
      return {
        size: selected.length,
        sentence: `${counted(selected.length, "node")}${isSample ? " of those in this file" : ""}, with ${counted(links, "link")}${selected.length > 1 ? " each on average" : ""}.`,
        landmarks: map.landmarks.map(
          ({ index }) => members.filter((it) => it.landmark === index).length,
        ),
        region:
          contents.regions.findLast(
            ({ path }) => members.length > 0 && members.every((it) => liesIn(it.path, path)),
          )?.path ?? null,
        traits: nodes.traits(selected),
        keywords: [],
        hubs: members.slice(0, 10),
      };
    },
  };

  return {
    map: map.id,
    async call(path, { query = {}, json } = {}) {
      const [resource, , ...rest] = path.split("/");
      const route = routes[rest.join("/") || resource];
      if (route) return route(query, json);
      const detail = "That takes netland’s server, and this map is a file.";
      throw refusal({ status: 404, code: "not_found", detail });
    },
  };
}
