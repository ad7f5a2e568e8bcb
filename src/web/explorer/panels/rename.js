// A landmark's name and note, which turn into a form.

import { call } from "../core/api.js";
import { fill, h } from "../ui/dom.js";
import { button, field, form, iconButton } from "../ui/fields.js";
import { perform } from "../ui/states.js";
import { swatch } from "../map/parts.js";

/** @type {(context: import("../map/store.js").Context, landmark: import("../core/types.js").Landmark) => HTMLElement} */
export function nameplate({ map, reload }, landmark) {
  const pencil = iconButton("pencil", "Rename or add a note", edit);
  pencil.dataset.focus = "rename";
  const plate = [
    h("div", { class: "nameplate" }, swatch(landmark.color), h("h1", {}, landmark.name), pencil),
    landmark.note && h("p", { class: "note" }, landmark.note),
  ];
  const element = h("div", { class: "stack" }, plate);

  function cancel() {
    fill(element, plate);
    pencil.focus();
  }

  function edit() {
    const name = h("input", { value: landmark.name, "data-focus": "rename" });
    const note = h("textarea", { rows: 3 }, landmark.note);
    const outlet = h("div");
    const save = button(
      { type: "submit", class: "button primary", "data-focus": "rename" },
      "Save",
    );
    async function submit() {
      // An untouched name is not sent, or a generated one would count as the user's.
      const json = {
        note: note.value.trim(),
        ...(name.value !== landmark.name && { name: name.value.trim() }),
      };
      await call(`maps/${map.id}/landmarks/${landmark.index}`, { method: "PATCH", json });
      await reload();
    }
    const editor = form(
      () => perform(save, outlet, submit),
      field("Name", name, "Leave it blank for the generated name."),
      field("Note", note),
      outlet,
      h("div", { class: "row" }, save, button({ onclick: cancel }, "Cancel")),
    );
    editor.addEventListener("keydown", (event) => {
      if (event.key !== "Escape") return;
      event.stopPropagation();
      cancel();
    });
    fill(element, editor);
    name.select();
  }
  return element;
}
