// The breadcrumb, which leads out of zooms, and the tabs.

import { href } from "../core/route.js";
import { h } from "../ui/dom.js";
import { ancestry, mapAddress, stepName } from "../map/lineage.js";
import { VIEWS } from "../views/index.js";
/** @import { Context } from "../map/store.js" */

/** @param {Context} context */
export function breadcrumb(context) {
  const { network, lineage, map } = context;
  const path = ancestry(lineage, map.id);
  // Of a run of corrections, the last stands for all.
  const steps = path
    .filter(({ step }, at) => !(step && path[at + 1]?.step))
    .map((entry) => {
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

/** @param {Context} context */
export function tabs(context) {
  const { map, view, query } = context;
  return Object.entries(VIEWS)
    .filter(([, { offered }]) => offered?.(context) ?? true)
    .map(([name, { title }]) =>
      h(
        "a",
        {
          href: href(["maps", map.id, name], query),
          "data-focus": `tab ${name}`,
          "aria-current": name === view ? "page" : null,
        },
        title,
      ),
    );
}
