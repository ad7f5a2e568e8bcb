// Other true divisions of the same network, side by side, and how each crosses this map.

import { ifEditor } from "../access/offer.js";
import { call } from "../core/api.js";
import { compact, counted, percent, twoPlaces, whole } from "../core/format.js";
import { activeJobs } from "../core/jobs.js";
import { amend, href } from "../core/route.js";
import { chipAmong, list, listRow } from "../map/parts.js";
import { fill, h, svg } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { follow } from "../ui/progress.js";
import { deferred, empty, perform } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { matrix } from "./matrix.js";
import { sheet } from "./sheet.js";
/** @import { Item } from "../../types/operations.js" */
/** @import { Job, RoleMap } from "../core/types.js" */
/** @import { Context, View } from "../map/store.js" */
/** @import { Child } from "../ui/dom.js" */

/** @typedef {Item<"maps/{id}/alternatives"> & { other: RoleMap }} Division */

const LISTED_LANDMARKS = 6;
/** As a part of the picture's side. */
const WIDEST_ROAD = 0.03;

/** @param {RoleMap} map */
function smallMap({ landmarks, roads }) {
  const lines = roads
    .filter(({ source, target, drawing }) => drawing?.shown && source !== target)
    .map(({ source, target, drawing }) => {
      const [[x1, y1], [x2, y2]] = [source, target].map((end) => landmarks[end].position);
      return svg("line", { x1, y1, x2, y2, "stroke-width": WIDEST_ROAD * (drawing?.width ?? 0) });
    });
  const discs = landmarks.map(({ position: [cx, cy], radius: r, color, name }) =>
    svg("circle", { cx, cy, r, fill: color }, svg("title", {}, name)),
  );
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => [
    Math.min(...landmarks.map(({ position, radius }) => position[axis] - radius)),
    Math.max(...landmarks.map(({ position, radius }) => position[axis] + radius)),
  ]);
  const viewBox = [left, top, right - left, bottom - top].join(" ");
  return svg("svg", { viewBox, class: "small-map", "aria-hidden": true }, lines, discs);
}

/** @type {(title: string, map: RoleMap, ...foot: Child[]) => HTMLElement} */
function card(title, map, ...foot) {
  const largest = map.landmarks.toSorted((a, b) => b.size - a.size).slice(0, LISTED_LANDMARKS);
  const more = map.landmarks.length - largest.length;
  return h(
    "article",
    { class: "card padded stack", "aria-label": title },
    h("h3", {}, title),
    smallMap(map),
    ...foot,
    list(largest.map((own) => listRow(null, chipAmong(own, largest), null, whole(own.size)))),
    more > 0 && hint(`And ${whole(more)} more.`),
  );
}

/** @type {(map: RoleMap, division: Division, title: string) => HTMLElement} */
const crossTable = (map, { other, crossing, agreement }, title) =>
  section(
    `How ${title.toLowerCase()} crosses this map`,
    hint(`Their agreement (NMI) is ${twoPlaces(agreement)}, where 0 is unrelated and 1 the same.`),
    ...matrix({
      label: "Nodes by their landmarks on both maps",
      rows: other.landmarks.map((own) => chipAmong(own, other.landmarks)),
      columns: map.landmarks,
      scale: ["None of the landmark", "all of it"],
      cell(row, column) {
        const [count, { name, size }] = [crossing[column][row], map.landmarks[column]];
        const share = count / Math.max(1, size);
        const part = `${counted(count, "node")}, ${percent(share)} of ${name}`;
        return {
          heat: share,
          text: compact(count),
          describe: () => [other.landmarks[row].name, part],
        };
      },
    }),
  );

/** @type {(map: RoleMap, divisions: Division[], crossed: string | undefined) => Child} */
function findings(map, divisions, crossed) {
  if (divisions.length === 0) {
    return empty(
      "There is no other division to show",
      "Nothing that cuts across these landmarks explains enough of what they leave, or else the maps that were found have been deleted. For finer groups within them, zoom in.",
    );
  }
  const title = (/** @type {number} */ rank) => `Division ${rank + 2}`;
  const cards = divisions.map(({ other, summary }, rank) =>
    card(
      title(rank),
      other,
      h("p", {}, summary),
      h(
        "div",
        { class: "row" },
        h("a", { class: "button primary", href: href(["maps", other.id]) }, "Open"),
        button(
          { "aria-pressed": other.id === crossed, onclick: () => amend({ cross: other.id }) },
          "Cross with this map",
        ),
      ),
    ),
  );
  const rank = divisions.findIndex(({ other }) => other.id === crossed);
  const table = rank >= 0 && crossTable(map, divisions[rank], title(rank));
  if (table) requestAnimationFrame(() => table.scrollIntoView({ block: "nearest" }));
  return [h("div", { class: "divisions" }, card("This map", map), cards), table];
}

/** @type {(context: Context, signal: AbortSignal) => View} */
export function divisionsView({ map, query }, signal) {
  const [shown, outlet, crossed] = [h("div", { class: "stack roomy" }), h("div"), query.cross];

  async function showFindings() {
    const { items } = await call(`maps/${map.id}/alternatives`, { signal });
    const withMaps = items.map(async (item) => ({
      ...item,
      other: await call(`maps/${item.map}`, { signal }),
    }));
    fill(shown, findings(map, await Promise.all(withMaps), crossed), again, outlet);
  }

  /** @param {Job} [job] One that is under way already. */
  async function search(job) {
    job ??= await call(`maps/${map.id}/alternatives`, { method: "POST", signal });
    offer.hidden = true;
    await follow(job, outlet, signal).finally(() => (offer.hidden = false));
    await showFindings();
  }
  const start = button(
    { class: "button primary", onclick: () => perform(start, outlet, search) },
    "Look for other divisions",
  );
  const restart = button({ onclick: () => perform(restart, outlet, search) }, "Look again");
  const again = h(
    "div",
    { class: "row for-editors" },
    restart,
    hint("A deleted division will come back."),
  );
  const offer = empty(
    "Not looked for yet",
    "It takes a few times as long as the fit did.",
    ifEditor(start),
  );

  return sheet(
    "How else does this network divide?",
    "A college divides by dorm, and also by year. Each division here explains something that those before it leave unexplained.",
    null,
    deferred(signal, async () => {
      const jobs = await activeJobs(signal);
      // A search may have ended since the map was loaded.
      if ((await call(`maps/${map.id}`, { signal })).has_alternatives)
        return showFindings().then(() => shown);
      const running = jobs.find(({ kind, source }) => kind === "alternatives" && source === map.id);
      if (running) perform(start, outlet, () => search(running));
      return fill(shown, offer, outlet);
    }),
  );
}
