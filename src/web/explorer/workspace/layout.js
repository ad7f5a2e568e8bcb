// The parts of a map's page: one of its views, and beside it a panel that explains what is selected.

import { select } from "../map/selection.js";
import { panelFor } from "../panels/panel.js";
import { fill, h, onResize, refill } from "../ui/dom.js";
import { VIEWS } from "../views/index.js";
import { embedButton } from "./embed.js";
import { takeDrops } from "./drop.js";
import { exportMenu } from "./exports.js";
import { breadcrumb, tabs } from "./navigation.js";
import { nodeSearch } from "./search.js";
/** @import { Context, Store, View } from "../map/store.js" */

/** @type {(store: Store, search: HTMLElement, event: KeyboardEvent) => void} */
function shortcut(store, search, event) {
  const [target] = event.composedPath();
  const field = target instanceof Element && target.closest("input, textarea, select, dialog");
  // A search leaves the focus in its emptied field, where Escape has nothing else to do.
  const isIdle = field && event.key === "Escape" && field.matches(".search :placeholder-shown");
  if (field && !isIdle) return;
  if (event.key === "/") {
    event.preventDefault();
    search.focus();
  } else if (event.key === "Escape") {
    const { landmark, road } = store.context.selection;
    const region = store.context.query.region ?? store.context.query.select;
    select(landmark === null && road === null && region === undefined ? { node: null } : {});
  }
}

/**
 * @param {Store} store
 * @param {{ body: HTMLElement, header: HTMLElement, notice: HTMLElement }} places
 * @param {AbortSignal} signal
 */
export function layOutWorkspace(store, { body, header, notice }, signal) {
  const trail = h("nav", { class: "breadcrumb", "aria-label": "Zooms" });
  const tabBar = h("nav", { class: "tabs", "aria-label": "Views" });
  const stage = h("div", { class: "stage", tabindex: -1 });
  const panel = h("aside", { class: "panel", tabindex: -1, "aria-label": "Explanation" });
  const search = nodeSearch(() => store.context, signal);
  const menu = exportMenu(() => store.context, signal);
  const toolbar = h(
    "div",
    { class: "toolbar" },
    tabBar,
    embedButton(() => store.context),
    menu,
  );
  fill(header, trail, search.element);
  fill(body, h("div", { class: "workspace" }, toolbar, stage, notice, panel));
  addEventListener("keydown", (event) => shortcut(store, search.input, event), { signal });
  takeDrops(store, { stage, notice }, signal);

  /** @type {(outlet: HTMLElement, make: (context: Context, signal: AbortSignal) => View) => void} */
  const show = (outlet, make) =>
    store.watch(signal, (context, current) => {
      const view = make(context, current);
      refill(outlet, view.element).scrollTo(0, 0);
      return view;
    });

  const showTrailEnd = () => trail.scrollTo(trail.scrollWidth, 0);
  // The header's other controls come later, and take some of its room.
  onResize(trail, signal, showTrailEnd);
  store.watch(signal, (context) => {
    document.title = `${VIEWS[context.view].title} of ${context.network.name} · netland`;
    fill(trail, breadcrumb(context));
    showTrailEnd();
    refill(tabBar, tabs(context));
  });
  show(stage, (context, current) => VIEWS[context.view].make(context, current));
  show(panel, panelFor);
}
