// A field that finds a node by its id, name or text.

import { nodeName, whole } from "../core/format.js";
import { fill, h, succession } from "./dom.js";
import { button } from "./fields.js";
import { icon } from "./icons.js";
/** @import { Located } from "../core/types.js" */
/** @import { Child } from "./dom.js" */

/** @typedef {{ total: number, items: Located[], caveat?: string | false }} Matches With a caveat, none is taken for granted. */

const MOST_RESULTS = 8;
const TYPING_PAUSE_MS = 120;

/**
 * @param {AbortSignal} signal
 * @param {object} host
 * @param {(query: { q: string, limit: number }, signal: AbortSignal) => Promise<Matches>} host.find
 * @param {(node: Located) => Child} host.aside
 * @param {(node: Located) => void} host.onChoose
 * @param {(error: unknown) => Child} host.failure
 * @param {[label: string, act: (text: string) => void]} [host.forSeveral] Offered when several nodes match.
 */
export function searchBox(signal, { find, aside, onChoose, failure, forSeveral }) {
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
  const several = button(
    {
      class: "quiet",
      onclick() {
        const text = input.value;
        input.value = "";
        close();
        forSeveral?.[1](text);
      },
    },
    forSeveral?.[0],
  );
  // Pressing on a result must not take the focus, or the list would close before the click.
  const popup = h(
    "div",
    { class: "popup", hidden: true, onmousedown: (event) => event.preventDefault() },
    options,
    remark,
    several,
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
    onChoose(node);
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
    const q = input.value.trim();
    if (!q) return close();
    const current = nextSignal();
    try {
      const { items, total, caveat } = await find({ q, limit: MOST_RESULTS }, current);
      if (current.aborted) return;
      const more = total > items.length && `${whole(total - items.length)} more; keep typing.`;
      [found, searched, active] = [items, q, caveat ? -1 : 0];
      fill(remark, caveat || (total === 0 ? `No id, name or text holds “${q}”.` : more));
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
          aside(node),
        ),
      ),
    );
    activate(active);
    several.hidden = !forSeveral || found.length < 2;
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
      activate(
        event.key === "ArrowDown"
          ? (active + 1) % found.length
          : (active > 0 ? active : found.length) - 1,
      );
    }
  }

  return {
    input,
    element: h("div", { class: "search" }, icon("search"), input, popup),
  };
}
