// The widget's half in the browser. It runs after the server's netland-map.js, in one module with it.
/* global messageSource */

/** The widget's traits, and the element's properties that they stand for. */
const SETTINGS = { color_by: "colorBy", filter: "filter", layers: "layers", selected: "selection" };

/** @param {HTMLElement} cell Notebooks tell their theme in many ways, but all write light on dark. */
function schemeOf(cell) {
  const [red, green, blue] = getComputedStyle(cell).color.match(/[\d.]+/g) ?? [];
  return Number(red) + Number(green) + Number(blue) > 1.5 * 255 ? "dark" : "light";
}

/** @param {{ model: any, el: HTMLElement }} widget As anywidget hands it over. */
function render({ model, el }) {
  const map = document.createElement("netland-map");
  const { call } = messageSource("", {
    send: (message) => model.send(message),
    listen: (onReply) => model.on("msg:custom", onReply),
  });
  function show() {
    if (map.source?.map !== model.get("map_id")) map.source = { map: model.get("map_id"), call };
    map.style.height = `${model.get("height")}px`;
  }
  show();
  model.on("change:map_id", show);
  model.on("change:height", show);
  for (const [trait, property] of Object.entries(SETTINGS)) {
    map[property] = model.get(trait);
    model.on(`change:${trait}`, () => (map[property] = model.get(trait)));
  }
  model.on("msg:custom", ({ fly_to: node }) => {
    if (node === undefined) return;
    map.marker = node;
    map.flyTo(node).catch(console.error);
  });

  map.addEventListener("netland-change", ({ detail }) => {
    model.set("map_id", map.source.map);
    for (const [trait, property] of Object.entries(SETTINGS))
      if (property in detail) model.set(trait, detail[property]);
    model.save_changes();
  });

  // JupyterLab would otherwise take keys such as O and Z for its own commands.
  map.dataset.lmSuppressShortcuts = "true";
  new ResizeObserver(() => (map.style.colorScheme = schemeOf(el))).observe(map);
  const hiding = document.createElement("style");
  hiding.textContent = `.${model.get("_still_class")} { display: none !important; }`;
  map.addEventListener("netland-load", () => el.append(hiding), { once: true });
  el.append(map);
}

export default { render };
