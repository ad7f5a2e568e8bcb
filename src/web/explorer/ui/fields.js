// Buttons and labelled form controls.

import { h } from "./dom.js";
import { icon } from "./icons.js";
/** @import { Child, Props } from "./dom.js" */

/** @typedef {[value: string | number, label: string]} Choice */

/** @type {(props: Props, ...children: Child[]) => HTMLButtonElement} */
export const button = (props, ...children) =>
  h("button", { type: "button", class: "button", ...props }, ...children);

/**
 * @param {import("./icons.js").IconName} name
 * @param {string} label
 * @param {(event: MouseEvent) => void} onclick
 */
export const iconButton = (name, label, onclick) =>
  button({ class: "icon-button", "aria-label": label, title: label, onclick }, icon(name));

/** @type {(label: string, control: HTMLElement, hint?: string) => HTMLElement} */
export const field = (label, control, hint) =>
  h("label", { class: "field" }, h("span", {}, label), control, hint && h("small", {}, hint));

/** @type {(label: string, input: HTMLInputElement) => HTMLElement} */
export const checkbox = (label, input) => h("label", { class: "checkbox" }, input, label);

/**
 * @param {Choice[]} choices
 * @param {string | number | undefined} chosen
 * @param {Props} [props]
 */
export const select = (choices, chosen, props = {}) =>
  h(
    "select",
    props,
    choices.map(([value, label]) =>
      h("option", { value, selected: String(value) === String(chosen) }, label),
    ),
  );

/**
 * A row of buttons of which one is pressed.
 * @param {string} label
 * @param {[value: string, label: string][]} choices
 * @param {string} chosen
 * @param {(value: string) => void} onChoose
 */
export function segmented(label, choices, chosen, onChoose) {
  const buttons = choices.map(([value, text], index) => {
    const onclick = () => {
      buttons.forEach((each, other) => (each.ariaPressed = String(other === index)));
      onChoose(value);
    };
    const props = { "aria-pressed": value === chosen, "data-focus": `${label} ${value}` };
    return button({ class: null, onclick, ...props }, text);
  });
  return h("div", { class: "segmented", role: "group", "aria-label": label }, buttons);
}

/**
 * The form's fields that are not blank.
 * @param {HTMLFormElement} element
 */
export const filledIn = (element) =>
  Object.fromEntries(
    [...new FormData(element)]
      .map(([name, value]) => [name, String(value).trim()])
      .filter(([, value]) => value !== ""),
  );

/** @type {(onSubmit: (form: HTMLFormElement) => void, ...children: Child[]) => HTMLFormElement} */
export function form(onSubmit, ...children) {
  const element = h("form", { class: "stack" }, ...children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    onSubmit(element);
  });
  return element;
}

/** @type {(summary: string, make: () => HTMLElement[]) => HTMLElement} For lists that cost a pass over the network. */
export function onDemand(summary, make) {
  const element = folded(summary);
  element.addEventListener("toggle", () => element.append(...make()), { once: true });
  return element;
}

/** @type {(summary: string, ...children: Child[]) => HTMLDetailsElement} */
export const folded = (summary, ...children) =>
  h("details", { class: "folded" }, h("summary", {}, summary), ...children);
