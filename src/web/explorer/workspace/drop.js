// Files that are dropped on a map's page, or chosen in its panel, are an update.

import { ProblemError, postForm } from "../core/api.js";
import { onlyReads } from "../core/caller.js";
import { ask } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { field, select } from "../ui/fields.js";
import { follow, progressBar } from "../ui/progress.js";
import { hint } from "../ui/tables.js";
/** @import { Context, Store } from "../map/store.js" */

/** @type {(title: string, detail: string) => ProblemError} */
const problem = (title, detail) =>
  new ProblemError({ status: 0, code: "no_update", title, detail });

/** @type {(files: File[]) => Promise<[part: string, file: File][] | null>} Null if the user thinks again. */
async function partsOf(files) {
  const guesses = files.map(({ name }) => /node|vert|people|attr/i.test(name));
  const smaller = Number(files[0].size >= files[1]?.size);
  const menus = files.map((_, index) => {
    const holdsNodes = guesses[0] === guesses[1] ? index === smaller : guesses[index];
    /** @type {import("../ui/fields.js").Choice[]} */
    const choices = [
      ["edges", "New links"],
      ["nodes", "New rows of nodes"],
    ];
    return select(choices, holdsNodes ? "nodes" : "edges");
  });
  const content = h(
    "div",
    { class: "stack" },
    files.map(({ name }, index) => field(`“${name}” holds`, menus[index])),
    hint(
      "They are added to the network of the newest edition. The map as it is now can still be read.",
    ),
  );
  if (!(await ask({ title: "Update this map", content, action: "Update" }))) return null;
  return files.map((file, index) => [menus[index].value, file]);
}

/** @type {(context: Context, files: File[], outlet: Element) => Promise<void>} `outlet` shows the progress. */
async function update({ map, derive }, files, outlet) {
  const parts = files.length > 2 ? [] : await partsOf(files);
  if (!parts) return;
  await derive(async (signal) => {
    if (new Map(parts).size < files.length)
      throw problem(
        "Too many files",
        "Send one of links and one of nodes at most, and others later.",
      );
    const form = new FormData();
    for (const [part, file] of parts) form.append(part, file);
    const canceled = new AbortController();
    const bar = progressBar(async () => canceled.abort());
    fill(outlet, bar.element);
    const sent = await postForm(
      `maps/${map.id}/updates`,
      form,
      AbortSignal.any([signal, canceled.signal]),
      (part) => bar.show("Sending the update", part),
    );
    const job = await follow(sent, outlet, signal);
    if (job.map === job.source)
      throw problem(
        "Nothing new",
        "The network has all of this already, so the map stays as it is.",
      );
    return job;
  });
}

/** @type {(store: Store, places: { stage: HTMLElement, notice: HTMLElement }, signal: AbortSignal) => void} */
export function takeDrops(store, { stage, notice }, signal) {
  /** @param {DragEvent} event */
  function drag(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (onlyReads()) return;
    stage.classList.toggle("takes-drop", event.type === "dragover");
    const files = event.type === "drop" ? [...event.dataTransfer.files] : [];
    if (files.length > 0) update(store.context, files, notice);
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
    addEventListener(type, drag, { signal });
  /** @param {Event} event */
  function choose({ target }) {
    if (!(target instanceof HTMLInputElement && target.name === "update")) return;
    if (target.files?.length) update(store.context, [...target.files], notice);
    target.value = "";
  }
  addEventListener("change", choose, { signal });
}
