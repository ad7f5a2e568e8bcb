// The files that the user chose, and which of them holds the links.

import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";

/** @typedef {{ name: string, key: string }} FileMark What can be remembered of a file. */
/** @typedef {{ links: FileMark | null, nodes: FileMark | null }} Files */

/**
 * A browser lets go of them when the page is loaded again.
 * @type {Map<string, File>}
 */
const held = new Map();

/** @type {(file: File) => FileMark} */
function hold(file) {
  const key = [file.name, file.size, file.lastModified].join("/");
  held.set(key, file);
  return { name: file.name, key };
}

/**
 * Null if the browser does not hold it, or will not read it since it has changed on disk.
 * @param {FileMark | null} mark
 */
export async function atHand(mark) {
  const file = mark && held.get(mark.key);
  if (!file) return null;
  return file
    .slice(0, 1)
    .arrayBuffer()
    .then(
      () => file,
      () => null,
    );
}

/** @param {FileMark} mark */
export const wasHeld = (mark) => held.has(mark.key);

/** @param {{ name: string }} file Above zero if its name suggests links, below if nodes. */
export const linkiness = ({ name }) =>
  Number(/edge|link|relation|contact|arcs|ties|\.(graphml|gexf|gml|net|mtx|sif)$/i.test(name)) -
  Number(/node|vert|attr|meta|feature|people/i.test(name));

/**
 * Gives new files their places. A file takes that of one with its name. Otherwise, of two the name or
 * the size tells which holds the links, and one that joins links is taken for their node table.
 * @param {File[]} files One or two.
 * @param {Files | null} earlier Null where there are no links yet.
 * @returns {Files}
 */
export function sortOut(files, earlier) {
  /** @param {File} file */
  const known = ({ name }) =>
    Number(name === earlier?.links?.name) - Number(name === earlier?.nodes?.name);
  const [first, second] = files.toSorted(
    (a, b) => known(b) - known(a) || linkiness(b) - linkiness(a) || b.size - a.size,
  );
  if (second || !earlier) return { links: hold(first), nodes: second ? hold(second) : null };
  const place = (known(first) || linkiness(first)) > 0 ? "links" : "nodes";
  return { links: earlier.links, nodes: earlier.nodes, [place]: hold(first) };
}

/** @type {(label: string, onChoose: (mark: FileMark) => void) => HTMLElement} */
export function fileButton(label, onChoose) {
  const input = h("input", { type: "file", class: "unseen", "data-focus": label });
  input.addEventListener("change", () => {
    if (input.files?.[0]) onChoose(hold(input.files[0]));
    input.value = "";
  });
  return h("label", { class: "button" }, input, label);
}

/**
 * Takes files dropped anywhere on the page, since a near miss would make the browser open the file.
 * @param {[invitation: string, ...details: string[]]} words
 * @param {AbortSignal} signal
 * @param {(files: File[]) => void} onChoose
 */
export function dropZone([invitation, ...details], signal, onChoose) {
  const complaint = h("span", { class: "complaint", role: "alert" });
  const input = h("input", { type: "file", multiple: true, class: "unseen" });
  const zone = h(
    "label",
    { class: "drop-zone" },
    input,
    icon("upload"),
    h("strong", {}, invitation),
    details.map((text, index) => h(index ? "small" : "span", { class: "muted" }, text)),
    complaint,
  );

  /** @type {(files: File[], folder?: string) => void} */
  function take(files, folder) {
    fill(complaint);
    if (folder) fill(complaint, `“${folder}” is a folder. Drop the files in it, or a zip of it.`);
    else if (files.length > 2)
      fill(complaint, `That is ${files.length} files. Choose one, or two at most.`);
    else if (files.length > 0) onChoose(files);
    if (complaint.hasChildNodes()) zone.scrollIntoView({ block: "nearest" });
    input.value = "";
  }

  input.addEventListener("change", () => take([...(input.files ?? [])]));
  /** @param {DragEvent} event */
  function drag(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type !== "drop") return;
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry());
    take([...event.dataTransfer.files], entries.find((entry) => entry?.isDirectory)?.name);
  }
  addEventListener("dragover", drag, { signal });
  addEventListener("dragleave", drag, { signal });
  addEventListener("drop", drag, { signal });
  return zone;
}
