// One page at a time of a list that the API holds.

import { request } from "../core/api.js";
import { whole } from "../core/format.js";
import { fill, h } from "./dom.js";
import { iconButton } from "./fields.js";
import { deferred, perform } from "./states.js";
/** @import * as Api from "../../types/operations.js" */
/** @import { Child } from "./dom.js" */

/**
 * @template {string} Path
 * @param {object} list
 * @param {Api.Known<Path, "GET">} list.path
 * @param {Api.Query<Path>} [list.query]
 * @param {number} [list.size]
 * @param {AbortSignal} list.signal
 * @param {(items: Api.Item<Path>[]) => Child} list.render
 * @param {Child} list.whenEmpty
 */
export function pager({ path, query, size = 10, signal, render, whenEmpty }) {
  let offset = 0;
  const items = h("div");
  const outlet = h("div");
  const position = h("span", { class: "muted numeric", role: "status" });
  const previous = iconButton("back", "Previous page", () => turn(-size));
  const next = iconButton("forward", "Next page", () => turn(size));
  const controls = h("div", { class: "pager" }, position, previous, next);

  /** @param {number} step */
  const turn = (step) => perform(controls, outlet, () => show(offset + step));

  /** @param {number} start */
  async function show(start) {
    const part = { ...query, limit: size, offset: start };
    const page = await (await request(path, { query: part, signal })).json();
    offset = start;
    const end = start + page.items.length;
    fill(items, page.total ? render(page.items) : whenEmpty);
    position.textContent = `${whole(start + 1)}–${whole(end)} of ${whole(page.total)}`;
    previous.disabled = start === 0;
    next.disabled = end >= page.total;
    controls.hidden = page.total <= size;
  }

  return deferred(signal, async () => {
    await show(0);
    return [items, outlet, controls];
  });
}
