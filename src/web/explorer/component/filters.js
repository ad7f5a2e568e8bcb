// The menu that narrows the map to some of a column's values, and the chips that say what it keeps.

import { whole } from "../core/format.js";
import { fill, h, refill, succession } from "../ui/dom.js";
import { button, select } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
/** @import { Filter } from "../../types/netland-map.js" */
/** @import { Loaded } from "./sources.js" */
/** @import { Host } from "./view.js" */

const MOST_LISTED = 100;
const BLANK = "(blank)";

/** @type {(filter: Filter, column: string) => (string | null)[]} */
export const keptIn = (filter, column) => (Object.hasOwn(filter, column) ? filter[column] : []);

/** @type {(filter: Filter, column: string, values: (string | null)[]) => Filter} With none, the column filters nothing. */
const keeping = (filter, column, values) =>
  Object.fromEntries(
    Object.entries({ ...filter, [column]: values }).filter(([, kept]) => kept.length > 0),
  );

/** @type {(filter: Filter, column: string, value: string | null) => Filter} */
export function withValueToggled(filter, column, value) {
  const kept = keptIn(filter, column);
  const others = kept.filter((other) => other !== value);
  return keeping(filter, column, others.length < kept.length ? others : [...kept, value]);
}

/**
 * @param {Host} host
 * @param {() => Loaded} shown
 * @param {AbortSignal} signal
 */
export function filterMenu(host, shown, signal) {
  const nextSignal = succession(signal);
  const column = select([], undefined, {
    "aria-label": "Column to filter by",
    onchange() {
      search.value = "";
      list();
    },
  });
  const search = h("input", {
    ...{ type: "search", placeholder: "Find a value", "aria-label": "Find a value" },
    oninput: list,
  });
  const values = h("div", { class: "values", role: "group", "aria-label": "Values to keep" });
  const popup = h("div", { class: "popup", hidden: true }, h("div", {}, column, search), values);
  const opener = button(
    { "aria-expanded": false, onclick: () => toggle(popup.hidden === true) },
    icon("filter"),
    h("span", {}, "Filter"),
  );
  const element = h("div", { class: "filter-menu", onkeydown }, opener, popup);
  const chips = h("div", { class: "chips", tabindex: -1 });
  let written = "";

  /** @param {boolean} isOpen */
  function toggle(isOpen) {
    [popup.hidden, opener.ariaExpanded] = [!isOpen, String(isOpen)];
    if (!isOpen) return;
    const { colorBy, filter } = host.settings();
    column.value = Object.keys(filter).at(-1) ?? colorBy ?? column.value;
    list();
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (event.key !== "Escape" || popup.hidden) return;
    event.stopPropagation();
    toggle(false);
    opener.focus();
  }

  async function list() {
    const [{ map, call }, name, current] = [shown(), column.value, nextSignal()];
    /** @param {{ value: string | null, nodes: number }} item */
    function row({ value, nodes }) {
      const box = h("input", {
        ...{ type: "checkbox", checked: keptIn(host.settings().filter, name).includes(value) },
        onchange: () =>
          host.change({ filter: withValueToggled(host.settings().filter, name, value) }),
      });
      return h("label", {}, box, h("span", {}, value ?? BLANK), h("small", {}, whole(nodes)));
    }
    try {
      const query = { column: name, q: search.value, limit: MOST_LISTED };
      const { items, total } = await call(`maps/${map.id}/values`, { query, signal: current });
      const more =
        total > items.length && `${whole(total - items.length)} more; type to find them.`;
      const remark = total === 0 ? "No value holds that." : more;
      if (!current.aborted)
        fill(values, items.map(row), remark && h("p", { class: "hint" }, remark));
    } catch (error) {
      if (!current.aborted) fill(values, h("p", { role: "alert" }, Object(error).message));
    }
  }

  /** @param {[column: string, kept: (string | null)[]]} entry */
  function chip([name, kept]) {
    const text = `${name}: ${kept.map((value) => value ?? BLANK).join(", ")}`;
    const onclick = () => host.change({ filter: keeping(host.settings().filter, name, []) });
    const props = {
      class: "chip",
      title: text,
      "aria-label": `Stop filtering by ${text}`,
      onclick,
    };
    return button(props, h("span", {}, text), icon("close"));
  }

  const selectAll = () =>
    host.change({ selection: { regions: shown().map.landmarks.map(({ index }) => `${index}`) } });

  const isOutside = (/** @type {Event} */ event) => !event.composedPath().includes(element);
  addEventListener("pointerdown", (event) => isOutside(event) && toggle(false), {
    signal,
    capture: true,
  });
  element.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !element.contains(relatedTarget)) toggle(false);
  });

  return {
    element,
    chips,
    /** @param {string[]} names */
    offer(names) {
      fill(
        column,
        names.map((name) => h("option", { value: name }, name)),
      );
    },
    update() {
      const { filter } = host.settings();
      if (written === JSON.stringify(filter)) return;
      written = JSON.stringify(filter);
      const entries = Object.entries(filter);
      const all =
        entries.length > 0 && button({ class: "chip", onclick: selectAll }, "Select these");
      refill(chips, entries.map(chip), all);
    },
  };
}
