// The menu of downloads.

import { download } from "../map/download.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { perform } from "../ui/states.js";
/** @import { Context } from "../map/store.js" */

const EXPORTS = [
  { format: "svg", label: "Picture of the map" },
  { format: "png", label: "Picture of the map" },
  { format: "html", label: "Report, in one file" },
  { format: "csv", label: "Each node’s landmark and shares" },
  { format: "xlsx", label: "The same for Excel, with exact cells" },
  { format: "parquet", label: "The same for pandas or R" },
  { format: "graphml", label: "Landmarks and roads" },
  { format: "gexf", label: "Landmarks and roads" },
  { format: "graphml", content: "network", label: "Whole network with roles" },
  { format: "gexf", content: "network", label: "Whole network with roles" },
  { format: "npz", label: "The model θ, for NumPy" },
  { format: "svg", content: "history", label: "Flows from period to period" },
  { format: "png", content: "history", label: "Flows from period to period" },
  { format: "csv", content: "history", label: "Each node’s landmark in each period" },
];

const isPicture = (/** @type {string} */ format) => ["svg", "png", "html"].includes(format);

/** @type {(context: Context, format: string) => string | undefined} A picture draws what the map does. */
const shownType = ({ map, query }, format) =>
  isPicture(format) ? map.link_types.find((name) => name === query.type) : undefined;

/**
 * @param {() => Context} current
 * @param {AbortSignal} signal
 */
export function exportMenu(current, signal) {
  const outlet = h("div");
  const items = EXPORTS.map(({ format, content, label }) => {
    const type = () => (content ? undefined : shownType(current(), format));
    const layers = () =>
      isPicture(format) && !content && current().query.layers === "off" ? false : undefined;
    const period = () =>
      ["svg", "png"].includes(format) && !content ? current().period?.index : undefined;
    const save = () =>
      download(current(), {
        format,
        content,
        type: type(),
        layers: layers(),
        period: period(),
      }).then(close);
    const item = button(
      { class: null, onclick: () => perform(item, outlet, save) },
      h("b", {}, format.toUpperCase()),
      ` ${label}`,
    );
    return item;
  });
  const opener = h(
    "summary",
    { class: "button", "aria-label": "Export" },
    icon("download"),
    h("span", {}, "Export"),
  );
  const menu = h("details", { class: "menu" }, opener, h("div", { class: "popup" }, items, outlet));
  opener.addEventListener("click", () => {
    for (const [index, { content }] of EXPORTS.entries())
      items[index].hidden = content === "history" && !current().map.history;
  });

  function close() {
    if (menu.contains(document.activeElement)) opener.focus();
    menu.open = false;
  }
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !menu.open) return;
    event.stopPropagation();
    close();
  });
  addEventListener(
    "pointerdown",
    (event) => event.composedPath().includes(menu) || (menu.open = false),
    { signal },
  );
  return menu;
}
