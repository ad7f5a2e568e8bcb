// The page of a map: one of its views, and beside it a panel that explains what is selected.

import { atlasView } from "../atlas/view.js";
import { EVERY_ITEM, call, isCancel, request } from "../core/api.js";
import { currentRoute, go, href } from "../core/route.js";
import { panelFor } from "../panels/panel.js";
import { fill, h, refill, succession } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { follow } from "../ui/progress.js";
import { failure, loading } from "../ui/states.js";
import { compareView } from "../views/compare.js";
import { fitView } from "../views/fit.js";
import { graphView } from "../views/graph.js";
import { attributesView, roadsView } from "../views/heat-maps.js";
import { scatterView } from "../views/scatter.js";
import { trustView } from "../views/trust.js";
import { exportMenu } from "./exports.js";
import { breadcrumb, tabs } from "./navigation.js";
import { searchBox } from "./search.js";
import { readSelection, select } from "./selection.js";
/** @import { Route } from "../core/route.js" */
/** @import { LineageEntry, Located, Network, RoleMap } from "../core/types.js" */

/** @typedef {{ map: RoleMap, network: Network, lineage: LineageEntry[] }} Loaded */
/**
 * @typedef {Loaded & {
 *   view: string,
 *   query: Route["query"],
 *   selection: ReturnType<typeof readSelection>,
 *   node: Located | null,
 *   zooming: number | null,
 *   zoom: (landmark: number, into: number) => void,
 *   reload: () => Promise<void>,
 * }} Context
 */
/** @typedef {{ element: HTMLElement, update?: (context: Context) => void }} View */

/**
 * A view is made afresh when the map or one of its `options` changes; one that has no such list lasts.
 * @type {Record<string, { title: string, make: (context: Context, signal: AbortSignal) => View, options?: string[] }>}
 */
const VIEWS = {
  "": { title: "Map", make: atlasView },
  roads: { title: "Roads", make: roadsView, options: ["measure", "c"] },
  attributes: { title: "Attributes", make: attributesView, options: ["filter", "c"] },
  locations: { title: "Locations", make: scatterView, options: ["x", "y", "color"] },
  network: { title: "Network", make: graphView, options: ["limit"] },
  compare: { title: "Compare", make: compareView, options: ["column"] },
  fit: { title: "Fit", make: fitView, options: [] },
  trust: { title: "Trust", make: trustView, options: [] },
};

/** @type {(id: string, signal: AbortSignal) => Promise<Loaded>} */
async function load(id, signal) {
  /** @type {RoleMap} */
  const map = await call(`maps/${id}`, { signal });
  const [network, lineage] = await Promise.all([
    call(`networks/${map.network}`, { signal }),
    call(`maps/${id}/lineage`, { query: { limit: EVERY_ITEM }, signal }),
  ]);
  return { map, network, lineage: lineage.items };
}

/** @type {(map: RoleMap, id: string | undefined, signal: AbortSignal) => Promise<Located | null>} */
async function locate(map, id, signal) {
  if (id === undefined) return null;
  return (await call(`maps/${map.id}/nodes`, { query: { id }, signal })).items[0] ?? null;
}

/**
 * Remakes what `outlet` holds whenever one of the values it depends on has changed.
 * @param {HTMLElement} outlet
 * @param {AbortSignal} signal
 */
function slot(outlet, signal) {
  const nextSignal = succession(signal);
  /** @type {unknown[]} */
  let shown = [];
  /** @type {View | undefined} */
  let view;
  /** @type {(context: Context, values: unknown[], make: (context: Context, signal: AbortSignal) => View) => void} */
  return (context, values, make) => {
    if (view && values.every((value, index) => value === shown[index]))
      return view.update?.(context);
    [shown, view] = [values, make(context, nextSignal())];
    refill(outlet, view.element).scrollTo(0, 0);
  };
}

/** @type {(route: Route, signal: AbortSignal) => import("../main.js").Page} */
export function workspacePage(firstRoute, signal) {
  /** @type {Context | undefined} */
  let context;
  const [nextLoad, nextZoom] = [succession(signal), succession(signal)];

  const trail = h("nav", { class: "breadcrumb", "aria-label": "Zooms" });
  const tabBar = h("nav", { class: "tabs", "aria-label": "Views" });
  const stage = h("div", { class: "stage", tabindex: -1 });
  const panel = h("aside", { class: "panel", tabindex: -1, "aria-label": "Explanation" });
  const notice = h("div", { class: "notice card" });
  const search = searchBox(() => context?.map, signal);
  const menu = exportMenu(() => /** @type {Context} */ (context), signal);
  const workspace = h(
    "div",
    { class: "workspace" },
    h("div", { class: "toolbar" }, tabBar, menu),
    stage,
    notice,
    panel,
  );
  const element = h("div", { class: "frame" }, loading());
  const [showView, showPanel] = [slot(stage, signal), slot(panel, signal)];

  /** @param {Context} next */
  function render(next) {
    const { map, network, view, query, selection } = (context = next);
    const { title, make, options } = VIEWS[view];
    document.title = `${title} of ${network.name} · netland`;
    if (!workspace.isConnected) fill(element, workspace);
    fill(trail, breadcrumb(next)).scrollTo(trail.scrollWidth, 0);
    refill(tabBar, tabs(next, VIEWS));
    showView(next, [view, ...(options ? [map, ...options.map((name) => query[name])] : [])], make);
    showPanel(next, [map, view, selection.landmark, selection.road, query.node], panelFor);
  }

  /** @type {(route: Route, fresh?: boolean) => Promise<void>} */
  async function update({ id, view, query }, fresh = false) {
    const current = nextLoad();
    const sameMap = context?.map.id === id;
    if (context && !sameMap) {
      context.zooming = null;
      nextZoom();
      fill(notice);
    }
    try {
      const { map, network, lineage } =
        context && sameMap && !fresh ? context : await load(id, current);
      const node =
        context && sameMap && context.query.node === query.node
          ? context.node
          : await locate(map, query.node, current);
      render({
        ...{ map, network, lineage, query, node, zoom },
        view: Object.hasOwn(VIEWS, view) ? view : "",
        selection: readSelection(map, query),
        zooming: context?.zooming ?? null,
        reload: () => update(currentRoute(), true),
      });
    } catch (error) {
      if (current.aborted) return;
      context = undefined;
      nextZoom();
      const retry = button({ onclick: () => update(currentRoute()) }, "Try again");
      const remedies = h(
        "div",
        { class: "row" },
        retry,
        h("a", { class: "button", href: href([]) }, "See all networks"),
      );
      fill(trail);
      fill(element, h("div", { class: "page slim" }, failure(error, remedies)));
    }
  }

  /** @type {Context["zoom"]} */
  async function zoom(landmark, into) {
    if (!context || context.zooming !== null) return;
    const current = nextZoom();
    fill(notice);
    render({ ...context, zooming: landmark });
    // On a narrow screen the panel lies below the map.
    element.scrollIntoView();
    try {
      const query = { landmark, into, wait: 1 };
      const response = await request(`maps/${context.map.id}/zoom`, { query, signal: current });
      const answer = await response.json();
      const child =
        response.status === 202 ? (await follow(answer, notice, current)).map : answer.id;
      go(href(["maps", child], { node: context.query.node }));
    } catch (error) {
      if (current.aborted) return;
      const dismiss = button({ onclick: () => fill(notice) }, "Dismiss");
      fill(notice, !isCancel(error) && failure(error, dismiss));
      render({ ...context, zooming: null });
    }
  }

  /** @param {KeyboardEvent} event */
  function shortcut(event) {
    if (event.target instanceof Element && event.target.closest("input, textarea, select, dialog"))
      return;
    if (event.key === "/") {
      event.preventDefault();
      search.input.focus();
    } else if (event.key === "Escape" && context) {
      const { landmark, road } = context.selection;
      select(landmark === null && road === null ? { node: null } : {});
    }
  }
  addEventListener("keydown", shortcut, { signal });

  update(firstRoute);
  return { element, controls: [trail, search.element], update };
}
