// How nodes flow between the landmarks from period to period, what happened to whole landmarks, and who changed.

import { counted } from "../core/format.js";
import { menuChoices } from "../core/names.js";
import { amend, indexBelow } from "../core/route.js";
import { fill, h, refill, succession } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { pager } from "../ui/pager.js";
import { deferred } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { allPeriods, changeList } from "../map/periods.js";
import { alluvial } from "./alluvial.js";
import { option, sheet } from "./sheet.js";
/** @import { Context, View } from "../map/store.js" */

/**
 * Which changes are listed. It is apart from the selection, so that a click on a mover leaves the list as it is.
 * @typedef {{ period?: number, left?: number, joined?: number, either?: number, event?: number }} Filter
 */

const UNFILTERED = { period: null, left: null, joined: null, either: null, event: null };

/** @type {(context: Context, signal: AbortSignal) => View} */
export function timeView({ map }, signal) {
  const { periods: count = 0, events: eventCount = 0 } = map.history ?? {};
  const [filters, changes] = [h("div", { class: "row controls" }), h("div")];
  const listing = section("Changes, surest first", filters, changes);
  const nextSignal = succession(signal);
  /** @type {[string, string][]} */
  let periods = [];
  /** @type {Filter | null} */
  let listed = null;
  let isAskedFor = false;

  /** @param {Filter} filter */
  function choose(filter) {
    isAskedFor = true;
    listing.scrollIntoView();
    amend({ ...UNFILTERED, ...filter, landmark: null, region: null, road: null, node: null });
  }

  function showFilters() {
    /** @type {[string, string][]} */
    const landmarks = menuChoices(map.landmarks).map(([index, text]) => [String(index), text]);
    const { period, left, joined, either, event } = listed ?? {};
    /** @type {(label: string, name: string, chosen?: number) => HTMLElement} */
    const menu = (label, name, chosen) =>
      option(label, name, [["", "Any landmark"], ...landmarks], chosen ?? "");
    refill(
      filters,
      option("Period", "period", [["", "All"], ...periods], period ?? ""),
      either === undefined
        ? [menu("Out of", "left", left), menu("Into", "joined", joined)]
        : menu("Into or out of", "either", either),
      event !== undefined && button({ onclick: () => choose({}) }, "Not only those of the event"),
    );
  }

  /** @param {Context} context */
  function update({ query }) {
    /** @type {(name: string, bound: number) => number | undefined} */
    const read = (name, bound) => indexBelow(query[name], bound) ?? undefined;
    const [from, to, landmark] = ["left", "joined", "either"].map((it) =>
      read(it, map.landmarks.length),
    );
    const [period, event] = [read("period", count), read("event", eventCount)];
    const wanted = { period, left: from, joined: to, either: landmark, event };
    if (JSON.stringify(wanted) === JSON.stringify(listed)) return;
    listed = wanted;
    showFilters();
    // A ribbon or a bar counts the nodes that take part in an event, so its list has them too.
    const all = [period, from, to, landmark].some((part) => part !== undefined);
    const isWhole = all || event !== undefined || eventCount === 0;
    /** @param {import("../ui/dom.js").Child} content */
    function shown(content) {
      if (isAskedFor) requestAnimationFrame(() => listing.scrollIntoView());
      isAskedFor = false;
      return content;
    }
    fill(
      changes,
      !isWhole && hint("Those that are part of an event are listed with it."),
      pager({
        path: `maps/${map.id}/changes`,
        query: { period, from, to, landmark, event, all },
        signal: nextSignal(),
        render: (items) => shown(changeList(map, items, true)),
        whenEmpty: hint("No node changed landmark here."),
      }),
    );
  }

  const events = () =>
    pager({
      path: `maps/${map.id}/events`,
      signal,
      render: (items) =>
        h(
          "ul",
          { class: "event-list" },
          items.map(({ index, summary, changes: movers }) =>
            h(
              "li",
              {},
              h("span", {}, summary),
              movers > 0 && button({ onclick: () => choose({ event: index }) }, "List them"),
            ),
          ),
        ),
      whenEmpty: null,
    });

  const { element } = sheet(
    "Through time",
    `The landmarks mean the same in all ${counted(count, "period")}. A node changes only when its links outweigh its past, and an absence is no change. Click a bar or a ribbon to see who moved.`,
    null,
    deferred(signal, async () => {
      const all = await allPeriods(map, signal);
      periods = all.map(({ index, label }) => [String(index), label]);
      showFilters();
      return alluvial(map, all, choose, signal);
    }),
    eventCount > 0 && section("Merges, splits, births and deaths", events()),
    listing,
  );
  return { element, update };
}
