// The Map tab: a `<netland-map>` that is kept in step with the address. `at` says where the camera stands,
// and an address without it shows what is selected.

import "../component/netland-map.js";
import { isMany, sole } from "../component/selection.js";
import { call } from "../core/api.js";
import { amend, currentRoute, hrefWith, indexBelow } from "../core/route.js";
import { roadKey } from "../map/ranking.js";
import { announceAtlas, regionChoice } from "../map/regions.js";
import { readObject, select } from "../map/selection.js";
import { h } from "../ui/dom.js";
/** @import * as Api from "../../types/netland-map.js" */
/** @import { RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */

const narrow = matchMedia("(width < 860px)");

/** @param {Api.View | null} view */
const writeView = (view) => view && [view.x, view.y, view.width].join("_");

/** @type {(text: string) => Api.View} */
function readView(text) {
  const [x, y, width] = text.split("_").map(Number);
  return { x, y, width };
}

/** @type {(map: RoleMap) => Api.Source} The page has the map already, and knows how to ask for a key. */
const sourceOf = (map) => ({
  map: map.id,
  call: async (path, request) =>
    path === `maps/${map.id}` && !request?.query && !request?.unasked
      ? map
      : /** @type {Api.Source["call"]} */ (call)(path, request),
});

/** @type {(context: Context) => Api.Selection} */
function selectionOf({ selection: { landmark, road }, query, node }) {
  if (landmark !== null) return { regions: [String(landmark)] };
  if (query.region !== undefined) return { regions: [query.region] };
  if (road) return { road: roadKey(road) };
  if (query.select !== undefined) return readObject(query.select);
  return node ? { nodes: [node.id] } : {};
}

/** @type {(context: Context) => Partial<Api.Settings>} */
function settingsOf(context) {
  const { map, query, node } = context;
  return {
    selection: selectionOf(context),
    marker: node?.id ?? null,
    colorBy: query.color ?? null,
    filter: readObject(query.where),
    layers: query.layers !== "off",
    linkType: map.link_types.find((name) => name === query.type) ?? null,
    roads: indexBelow(query.roads, Infinity),
    period: indexBelow(query.period, map.history?.periods ?? 0),
  };
}

/** @param {Partial<Api.Settings>} changes The inverse of `settingsOf`, for those that are given. */
function queryOf({ colorBy, filter, layers, linkType, roads, period }) {
  const all = {
    ...{ color: colorBy, type: linkType, roads, period },
    where: filter && (Object.keys(filter).length > 0 ? JSON.stringify(filter) : null),
    layers: layers === undefined ? undefined : layers ? null : "off",
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

/** @type {(context: Context) => Api.Destination} */
function destinationOf(context) {
  const selection = selectionOf(context);
  const region = sole(selection, "regions");
  // One period has only its landmarks, so there is nothing to fly into.
  if (context.query.period !== undefined) return null;
  if (selection.steps) return { selection };
  return region?.includes(".") ? { region } : (sole(selection, "nodes") ?? null);
}

/** @type {(context: Context) => View} */
export function mapView(context) {
  const element = h("netland-map", { wheel: "zoom" });
  /** @type {RoleMap | undefined} */
  let given;
  /** @type {string | null | undefined} The `at` that was last followed or written; undefined before the first. */
  let known;
  let chosen = "";

  element.addEventListener("netland-change", (event) => {
    event.preventDefault();
    const { selection, marker, ...settings } = event.detail;
    if (!selection) return amend(queryOf(settings));
    const region = sole(selection, "regions");
    // Passing the view on with a choice holds the camera still.
    known = writeView(element.view);
    select({
      ...(region === undefined ? { road: selection.road } : regionChoice(region)),
      ...(isMany(selection) && { select: JSON.stringify(selection) }),
      ...(marker !== undefined && { node: marker }),
      at: known,
    });
    // The panel rises over the lower part of a narrow screen.
    if (narrow.matches) element.scrollIntoView({ behavior: "smooth" });
  });

  // The view is written down with no step in the history, and with no need to draw anything again.
  element.addEventListener("netland-view", ({ detail }) => {
    const { id, view: tab, query } = currentRoute();
    if (id !== context.map.id || tab !== "" || (query.at ?? null) !== known) return;
    known = writeView(detail.view);
    history.replaceState(history.state, "", hrefWith({ at: known }));
  });

  element.addEventListener("netland-zoom", (event) => {
    event.preventDefault();
    context.zoom(event.detail.landmark, event.detail.into);
  });

  element.addEventListener("netland-load", ({ detail: { id, hasAtlas } }) => {
    if (hasAtlas && id === context.map.id) announceAtlas(context.map);
  });

  /** @param {boolean} stayHome Leaves a selection that came with another map unvisited. */
  function follow(stayHome) {
    const at = currentRoute().query.at ?? null;
    const choice = JSON.stringify([context.map.id, selectionOf(context), context.query.node]);
    const [isFirst, isNews] = [known === undefined, at !== known || (!at && choice !== chosen)];
    [known, chosen] = [at, choice];
    if (at && (isFirst || stayHome)) element.view = readView(at);
    else if (stayHome) element.view = null;
    // The panel asks for the same node or region, and says so if it is not there.
    else if (isNews) element.flyTo(at ? readView(at) : destinationOf(context)).catch(() => {});
  }

  return {
    element,
    update(next) {
      context = next;
      const isAnother = given !== undefined && given.id !== next.map.id;
      if (given !== next.map) element.source = sourceOf(next.map);
      given = next.map;
      Object.assign(element, settingsOf(next));
      follow(isAnother);
    },
  };
}
