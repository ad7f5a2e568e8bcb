// A group of SVG elements that are kept from frame to frame, and so keep their focus and transitions.

import { svg } from "../ui/dom.js";

/**
 * @template Item
 * @param {string} name
 * @param {(item: Item) => string | number} keyOf
 * @param {(item: Item) => { element: SVGElement, update: (item: Item) => void }} create
 */
export function layer(name, keyOf, create) {
  const element = svg("g", { class: name });
  /** @type {Map<string | number, ReturnType<typeof create>>} */
  let parts = new Map();
  return {
    element,
    /** @param {Item[]} items From the bottom up. */
    show(items) {
      const next = new Map(
        items.map((item) => [keyOf(item), parts.get(keyOf(item)) ?? create(item)]),
      );
      for (const [key, part] of parts) if (!next.has(key)) part.element.remove();
      parts = next;
      let place = element.firstChild;
      for (const item of items) {
        const part = /** @type {ReturnType<typeof create>} */ (parts.get(keyOf(item)));
        part.update(item);
        if (part.element === place) place = place.nextSibling;
        else element.insertBefore(part.element, place);
      }
    },
  };
}
