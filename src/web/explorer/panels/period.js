// What the selection was in the period that is shown, and which parts of the page are about all time.

import { call } from "../core/api.js";
import { counted, nodeName } from "../core/format.js";
import { amend } from "../core/route.js";
import { nodesIn, roadsIn } from "../map/one-period.js";
import { landmarkLink } from "../map/parts.js";
import { roadKey } from "../map/ranking.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { deferred } from "../ui/states.js";
import { hint } from "../ui/tables.js";
/** @import { Period } from "../map/periods.js" */
/** @import { Context } from "../map/store.js" */
/** @import { Child, Leaf } from "../ui/dom.js" */

/** The tabs that can show one period. */
const FOLLOWING = ["", "time", "roads"];

/** @type {(context: Context, period: Period, signal: AbortSignal) => [fact: HTMLElement, rest: string]} */
function facts({ map, selection: { landmark, road }, node, query }, period, signal) {
  /** @type {(...words: Child[]) => HTMLElement} */
  const then = (...words) => h("p", {}, h("strong", {}, `In ${period.label}`), ", ", ...words);
  const rest = "The rest of this panel";
  if (landmark !== null)
    return [then(`it had ${counted(period.sizes[landmark], "member")} with a link.`), rest];
  if (road && query.region === undefined) {
    const own = roadsIn(map, period).find((each) => roadKey(each) === roadKey(road));
    return [then(`it carried ${counted(own?.member_links ?? 0, "link")}.`), rest];
  }
  const isOfMany = query.region !== undefined || query.select !== undefined;
  if (node && !isOfMany) {
    const place = deferred(signal, async () => {
      const { items } = await call(`maps/${map.id}/history`, { query: { id: node.id }, signal });
      const own = items[0].landmarks[period.index];
      return own === null
        ? then(`${nodeName(node)} had no link.`)
        : then(`${nodeName(node)} was in `, landmarkLink(map.landmarks[own], map.landmarks));
    });
    return [place, rest];
  }
  const all = then(`${counted(nodesIn(period), "node")} had ${counted(period.links, "link")}.`);
  return [all, isOfMany ? rest : "All below the landmarks’ sizes"];
}

/** @type {(context: Context, signal: AbortSignal) => Leaf} */
export function periodCard(context, signal) {
  const { period } = context;
  if (!period) return null;
  const [fact, rest] = facts(context, period, signal);
  const tab = FOLLOWING.includes(context.view) ? "" : ", and so is this tab";
  return h(
    "div",
    { class: "callout stack period-card" },
    fact,
    hint(`${rest} is about all time${tab}.`),
    h("div", {}, button({ onclick: () => amend({ period: null }) }, "Show all periods")),
  );
}
