// The menu of downloads. They are fetched and then saved, so that a key never enters a URL.

import { request } from "../core/api.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { perform } from "../ui/states.js";
/** @import { Context } from "../map/store.js" */

const RELEASE_MS = 60_000;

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
];

/** @param {Response} response The name that the server gives, as RFC 6266 spells it. */
function fileName(response) {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = /filename\*=utf-8''([^;]+)/i.exec(header)?.[1];
  return encoded ? decodeURIComponent(encoded) : /filename="([^"]+)"/.exec(header)?.[1];
}

/** @type {(context: Context, format: string, content?: string) => Promise<void>} */
async function download({ map, network }, format, content) {
  const response = await request(`maps/${map.id}/export`, { query: { format, content } });
  const address = URL.createObjectURL(await response.blob());
  const name = fileName(response) ?? `${network.name}-${content ?? "map"}.${format}`;
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), RELEASE_MS);
}

/**
 * @param {() => Context} current
 * @param {AbortSignal} signal
 */
export function exportMenu(current, signal) {
  const outlet = h("div");
  const items = EXPORTS.map(({ format, content, label }) => {
    const save = () => download(current(), format, content).then(close);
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
