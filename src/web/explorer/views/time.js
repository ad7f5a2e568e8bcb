// How nodes flow between the landmarks from period to period, and who changed.

import { counted } from "../core/format.js";
import { menuChoices } from "../core/names.js";
import { indexBelow } from "../core/route.js";
import { fill, h, succession } from "../ui/dom.js";
import { pager } from "../ui/pager.js";
import { deferred } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { allPeriods, changeList } from "../map/periods.js";
import { alluvial } from "./alluvial.js";
import { option, sheet } from "./sheet.js";
/** @import { Context, View } from "../map/store.js" */

/** @type {(context: Context, signal: AbortSignal) => View} */
export function timeView({ map }, signal) {
  const count = map.history?.periods ?? 0;
  const [filters, changes] = [h("div", { class: "row controls" }), h("div")];
  const nextSignal = succession(signal);
  /** @type {[string, string][]} */
  let periods = [];
  /** @type {{ period: number | null, landmark: number | null } | null} */
  let listed = null;

  function showFilters() {
    /** @type {[string, string][]} */
    const landmarks = menuChoices(map.landmarks).map(([index, text]) => [String(index), text]);
    const focused = document.activeElement?.getAttribute("data-focus");
    fill(
      filters,
      option("Period", "period", [["", "All"], ...periods], listed?.period ?? ""),
      option(
        "Into or out of",
        "landmark",
        [["", "Any landmark"], ...landmarks],
        listed?.landmark ?? "",
      ),
    );
    for (const menu of filters.querySelectorAll("select"))
      if (menu.dataset.focus === focused) menu.focus();
  }

  /** @param {Context} context */
  function update({ query, selection }) {
    const only = { period: indexBelow(query.period, count), landmark: selection.landmark };
    if (listed?.period === only.period && listed.landmark === only.landmark) return;
    listed = only;
    showFilters();
    fill(
      changes,
      pager({
        path: `maps/${map.id}/changes`,
        query: { period: only.period ?? undefined, landmark: only.landmark ?? undefined },
        signal: nextSignal(),
        render: (items) => changeList(map, items, true),
        whenEmpty: hint("No node changed landmark here."),
      }),
    );
  }

  const { element } = sheet(
    "Through time",
    `The landmarks mean the same in all ${counted(count, "period")}. A node changes only when its links outweigh its past, and an absence is no change. Click a bar or a ribbon to see who moved.`,
    null,
    deferred(signal, async () => {
      const all = await allPeriods(map, signal);
      periods = all.map(({ index, label }) => [String(index), label]);
      showFilters();
      return alluvial(map, all, signal);
    }),
    section("Changes, surest first", filters, changes),
  );
  return { element, update };
}
