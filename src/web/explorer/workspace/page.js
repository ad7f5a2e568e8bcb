// The page of a map. It keeps the store in step with the address.

import { shareButton } from "../access/share-dialog.js";
import { isMissing } from "../core/api.js";
import { hasShare } from "../core/key.js";
import { currentRoute, href, replace } from "../core/route.js";
import { Store } from "../map/store.js";
import { newestEdition } from "../map/updates.js";
import { fill, h, succession } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { failure, loading } from "../ui/states.js";
import { layOutWorkspace } from "./layout.js";
import { loadState } from "./loading.js";
import { steps } from "./steps.js";
import { rememberLineage, wayBack } from "./ways-back.js";
/** @import { Page, Route } from "../core/route.js" */

/** @type {(route: Route, signal: AbortSignal) => Page} */
export function workspacePage(firstRoute, signal) {
  /** @type {Store | undefined} */
  let store;
  const [nextLoad, nextLayout] = [succession(signal), succession(signal)];
  const body = h("div", { class: "frame" }, loading());
  const header = h("div", { class: "contents" });
  const notice = h("div", { class: "notice card" });
  const { derive, zoom, abandon } = steps(() => /** @type {Store} */ (store), notice, signal);
  const reload = async () => (signal.aborted ? undefined : update(currentRoute(), true));

  /** @type {(route: Route, fresh?: boolean) => Promise<void>} */
  async function update(route, fresh = false) {
    const current = nextLoad();
    const sameMap = store?.context.map.id === route.id;
    if (!sameMap) abandon();
    try {
      if (route.view === "latest")
        return replace(href(["maps", (await newestEdition(route.id, current)).id], route.query));
      const state = await loadState(route, fresh ? undefined : store?.context, current);
      if (state.lineage !== store?.context.lineage) rememberLineage(state.lineage);
      if (store) return store.set(sameMap ? state : { ...state, zooming: null });
      store = new Store({ ...state, zooming: null, derive, zoom, reload });
      layOutWorkspace(store, { body, header, notice }, nextLayout());
      header.append(shareButton(() => /** @type {Store} */ (store).context));
    } catch (error) {
      if (!current.aborted) fail(error, route.id, current);
    }
  }

  /** @type {(error: unknown, id: string, signal: AbortSignal) => Promise<void>} */
  async function fail(error, id, current) {
    store = undefined;
    abandon();
    nextLayout();
    const gone = isMissing(error);
    // A share's link outlives the edition that it names.
    const newest = gone && hasShare() && (await newestEdition(id, current).catch(() => null));
    if (current.aborted) return;
    if (newest && newest.id !== id) return replace(href(["maps", newest.id]));
    const remedies = h(
      "div",
      { class: "row" },
      !gone && button({ onclick: reload }, "Try again"),
      h(
        "a",
        { class: "button", href: href([]) },
        hasShare() ? "Open the shared map" : "See all networks",
      ),
    );
    fill(header);
    fill(body, h("div", { class: "page slim" }, failure(error, remedies)));
    if (gone) remedies.prepend((await wayBack(id, current)) ?? "");
  }

  update(firstRoute);
  return { element: body, controls: header, update };
}
