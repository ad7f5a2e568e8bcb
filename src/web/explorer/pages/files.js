// Chooses files, tells the links from the node table, and uploads them.

import { postForm } from "../core/api.js";
import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { progressBar } from "../ui/progress.js";
/** @import { Network } from "../core/types.js" */

/** @typedef {{ links: File, nodes?: File, options: Record<string, string> }} Source */

/**
 * What each network uploaded from this tab was read from. A network never changes, so correcting a
 * guess means uploading its files again.
 * @type {Map<string, Source>}
 */
export const sources = new Map();

/** @param {File} file Above zero if its name suggests links, below if nodes. */
const linkiness = ({ name }) =>
  Number(/edge|link|relation|contact|arcs|ties/i.test(name)) -
  Number(/node|vert|attr|meta|feature|people/i.test(name));

/**
 * Where the names do not tell, the larger file holds the links.
 * @param {File[]} files One or two.
 * @returns {Source}
 */
function sortOut(files) {
  const [links, nodes] = files.toSorted((a, b) => linkiness(b) - linkiness(a) || b.size - a.size);
  return { links, nodes, options: {} };
}

/**
 * Takes files dropped anywhere on the page, since a near miss would make the browser open the file.
 * @param {string} invitation
 * @param {AbortSignal} signal
 * @param {(source: Source) => void} onChoose
 */
export function dropZone(invitation, signal, onChoose) {
  const complaint = h("span", { class: "complaint", role: "alert" });
  const input = h("input", { type: "file", multiple: true, class: "unseen" });
  const zone = h(
    "label",
    { class: "drop-zone" },
    input,
    icon("upload"),
    h("strong", {}, invitation),
    h("span", { class: "muted" }, "One network file, or a table of links and a table of nodes"),
    h("small", {}, "CSV, Excel, Parquet, GraphML, GEXF, GML, Pajek, JSON, Matrix Market, zip"),
    complaint,
  );

  /** @param {FileList | null | undefined} list */
  function take(list) {
    const files = [...(list ?? [])];
    const tooMany = files.length > 2;
    fill(complaint, tooMany && `That is ${files.length} files. Choose one, or two at most.`);
    if (files.length > 0 && !tooMany) onChoose(sortOut(files));
    input.value = "";
  }

  input.addEventListener("change", () => take(input.files));
  /** @param {DragEvent} event */
  function drag(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer.files);
  }
  addEventListener("dragover", drag, { signal });
  addEventListener("dragleave", drag, { signal });
  addEventListener("drop", drag, { signal });
  return zone;
}

/**
 * Uploads, showing progress in `outlet`.
 * @param {Source} source
 * @param {Element} outlet
 * @param {AbortSignal} signal
 * @returns {Promise<Network>}
 */
export async function upload(source, outlet, signal) {
  const form = new FormData();
  for (const [name, value] of Object.entries(source.options)) form.append(name, value);
  form.append("edges", source.links);
  if (source.nodes) form.append("nodes", source.nodes);

  const canceled = new AbortController();
  const bar = progressBar(async () => canceled.abort());
  /** @param {number} sent */
  const report = (sent) =>
    bar.show(`${sent < 1 ? "Uploading" : "Reading"} ${source.links.name}`, sent);
  report(0);
  fill(outlet, bar.element);
  const either = AbortSignal.any([signal, canceled.signal]);
  const network = await postForm("networks", form, either, report);
  sources.set(network.id, source);
  return network;
}
