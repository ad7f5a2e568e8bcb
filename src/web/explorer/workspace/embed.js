// The snippet that puts this map in another page, as it now looks.

import { whatIsRevealed } from "../access/share-dialog.js";
import { call } from "../core/api.js";
import { readObject } from "../map/selection.js";
import { modal } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { perform } from "../ui/states.js";
import { hint } from "../ui/tables.js";
/** @import { Context } from "../map/store.js" */

/** @param {string} text */
const escaped = (text) => text.replace(/[&"<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** @type {(context: Context, share: { url: string, key: string }) => string} */
function snippet({ map, query }, { url, key }) {
  const filter = readObject(query.where);
  const attributes = Object.entries({
    ...{ src: new URL(`maps/${map.id}/latest`, url).href, key },
    ...{ "color-by": query.color, "link-type": query.type, roads: query.roads },
    filter: Object.keys(filter).length > 0 && JSON.stringify(filter),
    layers: query.layers === "off" && "false",
  }).flatMap(([name, value]) => (value ? `${name}="${escaped(value)}"` : []));
  return [
    `<script type="module" src="${escaped(new URL("netland-map.js", url).href)}"></script>`,
    `<netland-map ${attributes.join(" ")}></netland-map>`,
  ].join("\n");
}

/** @param {Context} context */
function embedDialog(context) {
  const [made, outlet] = [h("div", { class: "stack" }), h("div")];
  async function make() {
    const json = { name: "Embedded in a page" };
    const share = await call(`maps/${context.map.id}/shares`, { method: "POST", json });
    maker.remove();
    const text = h("textarea", { rows: 7, readonly: true, "aria-label": "The snippet" });
    text.value = snippet(context, share);
    fill(made, text, hint("Copy it now. Its key cannot be shown again."));
    text.focus();
    text.select();
  }
  const maker = button(
    { class: "button primary", onclick: () => perform(maker, outlet, make) },
    "Make the snippet",
  );
  const dialog = modal("Embed this map", [
    h(
      "p",
      {},
      "The snippet shows this map, or its newest update, in any page. It holds a share’s key, which every reader of that page gets.",
    ),
    whatIsRevealed(context.network),
    hint(
      "The key lasts until you withdraw it, under Share. Readers must be able to reach this server.",
    ),
    outlet,
    made,
    h("div", { class: "row end" }, button({ onclick: () => dialog.close() }, "Done"), maker),
  ]);
  dialog.classList.add("sharing");
}

/** @param {() => Context} current */
export const embedButton = (current) =>
  button(
    {
      class: "button embed for-owners",
      "aria-label": "Embed",
      onclick: () => embedDialog(current()),
    },
    icon("code"),
    h("span", {}, "Embed"),
  );
