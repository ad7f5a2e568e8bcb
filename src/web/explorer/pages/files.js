// The ways to choose a file.

import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";

/** @type {(label: string, onChoose: (file: File) => void) => HTMLElement} */
export function fileButton(label, onChoose) {
  const input = h("input", { type: "file", class: "unseen", "data-focus": label });
  input.addEventListener("change", () => {
    if (input.files?.[0]) onChoose(input.files[0]);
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
