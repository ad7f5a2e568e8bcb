// Builds elements. A string child always becomes a text node, never markup.

import { directionalParts, isolate } from "../core/bidi.js";

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */
/**
 * Attributes, but for `on…`, which is a listener, and `style`, which is an object of CSS properties.
 * @typedef {Record<string, string | number | boolean | null | undefined | Style | ((event: any) => void)>} Props
 */
/** @typedef {Record<string, string | number>} Style */

/**
 * @template {HTMLElement | SVGElement} E
 * @param {E} element
 * @param {Props} props
 */
export function assign(element, props) {
  for (const [name, value] of Object.entries(props)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice(2), value);
    } else if (value == null || (value === false && !name.startsWith("aria-"))) {
      element.removeAttribute(name);
    } else if (typeof value === "object") {
      // The content security policy forbids the style attribute, but not the style object.
      for (const [key, text] of Object.entries(value)) element.style.setProperty(key, String(text));
    } else {
      element.setAttribute(name, name === "title" ? isolate(String(value)) : String(value));
    }
  }
  return element;
}

/** @type {(parent: Element, text: string) => Node | string} */
function textIn(parent, text) {
  if (parent instanceof SVGElement || parent instanceof HTMLOptionElement) return isolate(text);
  const parts = directionalParts(text);
  if (!parts.some(({ isolated }) => isolated)) return parts[0].text;
  const span = document.createElement("span");
  for (const part of parts) {
    const holder = part.isolated ? span.appendChild(document.createElement("bdi")) : span;
    holder.append(part.text);
  }
  return span;
}

/**
 * Replaces the element's children, leaving out the blank ones so that `test && child` works.
 * @template {Element} E
 * @param {E} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  const shown = children.flat(3).filter((child) => child != null && child !== false);
  element.replaceChildren(
    ...shown.map((child) => (child instanceof Node ? child : textIn(element, String(child)))),
  );
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props} [props]
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export const h = (tag, props = {}, ...children) =>
  fill(assign(document.createElement(tag), props), ...children);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props} [props]
 * @param {Child[]} children
 * @returns {SVGElementTagNameMap[Tag]}
 */
export const svg = (tag, props = {}, ...children) =>
  fill(assign(document.createElementNS("http://www.w3.org/2000/svg", tag), props), ...children);

/** @param {TemplateStringsArray} texts A sheet for a shadow root, which needs no file and no leave from a page's policy. */
export function css(texts) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(texts[0]);
  return sheet;
}

/**
 * Calls back once the element is laid out, and whenever its size changes.
 * @param {Element} element
 * @param {AbortSignal} signal
 * @param {(width: number, height: number) => void} callback
 */
export function onResize(element, signal, callback) {
  const observer = new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width > 0 && contentRect.height > 0)
      callback(contentRect.width, contentRect.height);
  });
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}

/**
 * For work of which only the latest matters: each call aborts the signal that the last one gave.
 * @param {AbortSignal} parent Aborts them all.
 */
export function succession(parent) {
  let controller = new AbortController();
  parent.addEventListener("abort", () => controller.abort());
  return () => {
    controller.abort();
    if (!parent.aborted) controller = new AbortController();
    return controller.signal;
  };
}

/**
 * As `fill`, but the keyboard's focus stays inside: on the new control with the same `data-focus`, or
 * else on the element itself.
 * @param {HTMLElement} element
 * @param {Child[]} children
 */
export function refill(element, ...children) {
  const focused =
    /** @type {Document | ShadowRoot} */ (element.getRootNode()).activeElement ?? null;
  const hadFocus = element.contains(focused);
  fill(element, ...children);
  if (hadFocus) {
    const name = CSS.escape(focused?.getAttribute("data-focus") ?? "");
    const successor = element.querySelector(`[data-focus="${name}"]`);
    (successor instanceof HTMLElement ? successor : element).focus({ preventScroll: true });
  }
  return element;
}
