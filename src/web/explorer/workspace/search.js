// Finds a node by its id, name or text, and pins it.

import { call } from "../core/api.js";
import { nodeName, whole } from "../core/format.js";
import { fill, h, succession } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { failure } from "../ui/states.js";
import { chip, colorOf, nameOf } from "../map/parts.js";
import { select } from "../map/selection.js";
import { moveSeveral } from "../panels/move.js";
/** @import { Located } from "../core/types.js" */
/** @import { Context } from "../map/store.js" */

const MOST_RESULTS = 8;
const TYPING_PAUSE_MS = 120;

/**
 * @param {() => Context} context
 * @param {AbortSignal} signal
 */
export function searchBox(context, signal) {
  /** @type {Located[]} */
  let found = [];
  let active = 0;
  let timer = 0;
  let searched = "";
  const nextSignal = succession(signal);
  const options = h("div", {
    id: "search-results",
    role: "listbox",
    "aria-label": "Matching nodes",
  });
  const remark = h("div", { class: "hint", role: "status" });
  const move = button(
    {
      class: "quiet",
      onclick() {
        const text = input.value;
        input.value = "";
        close();
        moveSeveral(context(), text);
      },
    },
    "Move several of these…",
  );
  // Pressing on a result must not take the focus, or the list would close before the click.
  const popup = h(
    "div",
    { class: "popup", hidden: true, onmousedown: (event) => event.preventDefault() },
    options,
    remark,
    move,
  );
  const input = h("input", {
    type: "search",
    role: "combobox",
    placeholder: "Find a node",
    autocomplete: "off",
    spellcheck: "false",
    "aria-label": "Find a node by its id, name or text",
    "aria-controls": options.id,
    "aria-expanded": false,
    oninput() {
      clearTimeout(timer);
      timer = setTimeout(search, TYPING_PAUSE_MS);
    },
    onblur: close,
    onkeydown,
  });

  function close() {
    clearTimeout(timer);
    nextSignal();
    [found, searched] = [[], ""];
    popup.hidden = true;
    input.ariaExpanded = "false";
    input.removeAttribute("aria-activedescendant");
  }

  /** @param {Located} node */
  function choose(node) {
    input.value = "";
    close();
    select({ node: node.id });
  }

  /** @param {number} index */
  function activate(index) {
    active = index;
    [...options.children].forEach(
      (option, other) => (option.ariaSelected = String(other === index)),
    );
    input.setAttribute("aria-activedescendant", `search-result-${index}`);
  }

  async function search() {
    const [map, q] = [context().map, input.value.trim()];
    if (!q) return close();
    const current = nextSignal();
    try {
      const page = await call(`maps/${map.id}/nodes`, {
        query: { q, limit: MOST_RESULTS },
        signal: current,
      });
      const more = page.total - page.items.length;
      [found, searched] = [page.items, q];
      fill(
        remark,
        page.total === 0
          ? `No id, name or text holds “${q}”.`
          : more > 0 && `${whole(more)} more; keep typing.`,
      );
    } catch (error) {
      if (current.aborted) return;
      found = [];
      fill(remark, failure(error));
    }
    fill(
      options,
      found.map((node, index) =>
        h(
          "div",
          { id: `search-result-${index}`, role: "option", onclick: () => choose(node) },
          h(
            "span",
            {},
            h("strong", {}, nodeName(node)),
            nodeName(node) !== node.id && h("small", {}, ` ${node.id}`),
          ),
          chip(colorOf(map, node.landmark), nameOf(map, node.landmark)),
        ),
      ),
    );
    activate(0);
    move.hidden = found.length < 2;
    popup.hidden = false;
    input.ariaExpanded = "true";
  }

  /** @param {KeyboardEvent} event */
  async function onkeydown(event) {
    if (event.key === "Escape") return close();
    if (event.key === "Enter") {
      clearTimeout(timer);
      if (searched !== input.value.trim()) await search();
      if (found[active]) choose(found[active]);
    } else if (found.length > 0 && (event.key === "ArrowDown" || event.key === "ArrowUp")) {
      event.preventDefault();
      activate((active + (event.key === "ArrowDown" ? 1 : found.length - 1)) % found.length);
    }
  }

  return {
    input,
    element: h("div", { class: "search" }, icon("search"), input, h("kbd", {}, "/"), popup),
  };
}
