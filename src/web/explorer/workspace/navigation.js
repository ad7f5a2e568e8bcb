// The breadcrumb, which leads out of zooms, and the tabs.

import { counted } from "../core/format.js";
import { href } from "../core/route.js";
import { h } from "../ui/dom.js";
import { ancestry } from "./lineage.js";
/** @import { LineageEntry } from "../core/types.js" */
/** @import { Context } from "./page.js" */

/** Another map of the same network, in the same view and with the same node pinned. */
export const mapAddress = (/** @type {Context} */ { view, query }, /** @type {string} */ id) =>
  href(["maps", id, view], { node: query.node });

/** @param {LineageEntry} entry */
export const stepName = (entry) => entry.name ?? counted(entry.landmark_count, "landmark");

/** @param {Context} context */
export function breadcrumb(context) {
  const { network, lineage, map } = context;
  const steps = ancestry(lineage, map.id).map((entry) => {
    const props = {
      href: mapAddress(context, entry.id),
      title: stepName(entry),
      "aria-current": entry.id === map.id ? "page" : null,
    };
    return h("li", {}, h("a", props, stepName(entry)));
  });
  return h(
    "ol",
    {},
    h(
      "li",
      {},
      h("a", { href: href(["networks", network.id]), title: network.name }, network.name),
    ),
    steps,
  );
}

/** @type {(context: Context, views: Record<string, { title: string }>) => HTMLElement[]} */
export const tabs = ({ map, view, query: { landmark, road, node } }, views) =>
  Object.entries(views).map(([name, { title }]) =>
    h(
      "a",
      {
        href: href(["maps", map.id, name], { landmark, road, node }),
        "data-focus": `tab ${name}`,
        "aria-current": name === view ? "page" : null,
      },
      title,
    ),
  );
