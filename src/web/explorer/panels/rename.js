// A landmark's or a region's name and note, which turn into a form.

import { ProblemError, request } from "../core/api.js";
import { swatch } from "../map/parts.js";
import { fetchRegion } from "../map/regions.js";
import { ask, modal } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { button, field, form, iconButton } from "../ui/fields.js";
import { perform } from "../ui/states.js";
/** @import { Landmark, Region, RoleMap } from "../core/types.js" */
/** @import { Context } from "../map/store.js" */

/** @typedef {{ name?: string, note?: string }} Change */

const MOST_ATTEMPTS = 3;
const FIELDS = /** @type {const} */ (["name", "note"]);

/** @type {(what: string, theirs: string | null) => Promise<boolean>} */
const mayOverwrite = (what, theirs) =>
  ask({
    title: `The ${what} was changed meanwhile`,
    content: [
      h("p", {}, theirs ? "It now reads:" : "It has been removed."),
      theirs && h("p", { class: "note", dir: "auto" }, new Text(theirs)),
    ],
    action: "Replace it with mine",
    refusal: "Keep editing",
    danger: true,
  });

/**
 * Saves over what the user has seen, and over nothing else.
 * @type {(map: string, seen: Landmark | Region, change: Change) => Promise<boolean>}
 */
async function save(map, seen, change) {
  for (let attempt = 1; ; attempt++) {
    const response = await request(`maps/${map}`);
    const { landmarks } = /** @type {RoleMap} */ (await response.json());
    const now =
      "path" in seen ? ((await fetchRegion(map, seen.path)) ?? seen) : landmarks[seen.index];
    for (const name of FIELDS) {
      const clashes = name in change && now[name] !== seen[name] && now[name] !== change[name];
      if (clashes && !(await mayOverwrite(name, now[name]))) return false;
    }
    // A proxy that compresses marks the tag as weak, which If-Match does not take.
    const version = response.headers.get("ETag")?.replace(/^W\//, "");
    try {
      const part = "path" in seen ? `atlas/regions/${seen.path}` : `landmarks/${seen.index}`;
      await request(`maps/${map}/${part}`, { method: "PATCH", json: change, version });
      return true;
    } catch (error) {
      const raced = error instanceof ProblemError && error.problem.status === 412;
      if (!raced || attempt === MOST_ATTEMPTS) throw error;
      seen = now;
    }
  }
}

/** @type {(context: Context, landmark: Landmark | Region, onClose: () => void) => { element: HTMLElement, isDirty: () => boolean }} */
function editor({ map, reload }, landmark, onClose) {
  const name = h("input", { value: landmark.name, dir: "auto", "data-focus": "rename" });
  const note = h("textarea", { rows: 3, dir: "auto" });
  note.value = landmark.note ?? "";
  const [inputs, atFirst] = [
    { name, note },
    { name: name.value, note: note.value },
  ];
  const changed = () => FIELDS.filter((each) => inputs[each].value !== atFirst[each]);
  const closed = new AbortController();
  const isDirty = () => !closed.signal.aborted && changed().length > 0;
  addEventListener("beforeunload", (event) => isDirty() && event.preventDefault(), closed);

  function close() {
    closed.abort();
    onClose();
  }

  async function cancel() {
    const question = {
      title: "Discard what you wrote?",
      action: "Discard",
      refusal: "Keep editing",
    };
    if (!isDirty() || (await ask({ ...question, danger: true }))) close();
  }

  async function submit() {
    if (!isDirty()) return close();
    const change = Object.fromEntries(changed().map((each) => [each, inputs[each].value.trim()]));
    if (!(await save(map.id, landmark, change))) return;
    close();
    await reload();
  }

  const outlet = h("div");
  const saver = button({ type: "submit", class: "button primary", "data-focus": "rename" }, "Save");
  const element = form(
    () => perform(saver, outlet, submit),
    field("Name", name, "Leave it blank for the generated name."),
    field("Note", note),
    outlet,
    h("div", { class: "row" }, saver, button({ onclick: cancel }, "Cancel")),
  );
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.preventDefault();
    event.stopPropagation();
    cancel();
  });
  return { element, isDirty };
}

/** @type {(context: Context, landmark: Landmark | Region, signal: AbortSignal) => HTMLElement} */
export function nameplate(context, landmark, signal) {
  const pencil = iconButton("pencil", "Rename or add a note", edit);
  pencil.dataset.focus = "rename";
  pencil.classList.add("for-editors");
  const plate = [
    h("div", { class: "nameplate" }, swatch(landmark.color), h("h1", {}, landmark.name), pencil),
    landmark.note && h("p", { class: "note", dir: "auto" }, new Text(landmark.note)),
    landmark.note_author && h("small", {}, `Note by ${landmark.note_author}`),
  ];
  const element = h("div", { class: "stack" }, plate);

  function edit() {
    /** @type {HTMLDialogElement | undefined} */
    let rescue;
    const draft = editor(context, landmark, () => {
      rescue?.close();
      fill(element, plate);
      pencil.focus();
    });
    fill(element, draft.element).querySelector("input")?.select();
    // When the panel gives way to another, unsaved words move to a dialog.
    signal.addEventListener("abort", () => {
      if (draft.isDirty())
        rescue = modal(`Save your changes to “${landmark.name}”?`, draft.element);
    });
  }
  return element;
}
