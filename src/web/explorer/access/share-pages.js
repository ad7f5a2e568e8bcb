// What the holder of a share sees in place of the list of networks, and once the share has ended.

import { call } from "../core/api.js";
import { href, replace } from "../core/route.js";
import { h } from "../ui/dom.js";
import { deferred, empty } from "../ui/states.js";
/** @import { Page, Route } from "../core/route.js" */

/** @type {(route: Route, signal: AbortSignal) => Page} It leads to the newest shared map. */
export const sharedMapPage = (_route, signal) => ({
  element: deferred(signal, async () => {
    const { items } = await call("maps", { query: { limit: 1000 }, signal });
    const isZoomOfAnother = (/** @type {(typeof items)[0]} */ { parent }) =>
      items.some(({ id }) => id === parent?.map);
    replace(href(["maps", items.find((map) => !isZoomOfAnother(map))?.id ?? ""]));
    return null;
  }),
});

/** @returns {Page} */
export const endedPage = () => ({
  element: h(
    "div",
    { class: "page slim", role: "alert" },
    empty(
      "This share has ended",
      "It has expired or was withdrawn. Ask its sender for a new link.",
    ),
  ),
});
