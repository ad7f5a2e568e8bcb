// Makes a new network of the files that are dropped on the first page.

import { call, isCancel } from "../core/api.js";
import { date } from "../core/format.js";
import { go, href } from "../core/route.js";
import { ask } from "../ui/dialog.js";
import { fill, h, succession } from "../ui/dom.js";
import { button, field, select } from "../ui/fields.js";
import { Draft } from "./draft.js";
import { dropZone, fileButton } from "./files.js";
import { readingForm } from "./reading-form.js";
import { send } from "./reading.js";
import { describesNodes, refusal } from "./refusal.js";
/** @import { Files } from "./reading.js" */

/** @type {Parameters<typeof dropZone>[0]} */
const INVITATION = [
  "Drop your files here, or browse",
  "One network file, or a table of links and a table of nodes",
  "CSV, Excel, Parquet, GraphML, GEXF, GML, Pajek, DOT, DL, JSON, Matrix Market, zip",
];

/** @type {File[]} Those that were dropped on another page. */
let handedOver = [];

/** @param {File[]} files */
export function uploadAsNew(files) {
  handedOver = files;
  go(href([]));
}

/** @type {(file: File, place: import("./reading.js").Place) => Promise<void>} */
async function addToStored(file, place) {
  const { items } = await call("networks", { signal: place.signal });
  const names = items.map((it) => `${it.name} · ${date(it.created_at)}`);
  const where = select([...names.entries()], 0);
  const content = items.length > 0 ? field("Add it to", where) : "Upload its links first.";
  const title = `Add “${file.name}” to a network`;
  if (!(await ask({ title, content, action: "Continue" })) || items.length === 0) return;
  const draft = new Draft(items[Number(where.value)]);
  draft.table = file;
  await draft.settle(place, () => {});
  go(href(["networks", draft.network.id]));
}

/** @type {(files: Files, change: (files: Files) => void) => import("../ui/dom.js").Child} */
function fileChoices({ links, nodes }, change) {
  return [
    h(
      "div",
      { class: "row" },
      fileButton("Choose the links", (file) => change({ links: file, nodes })),
      h("span", { class: "muted" }, `Links: ${links.name}`),
    ),
    h(
      "div",
      { class: "row" },
      fileButton("Choose a node table", (file) => change({ links, nodes: file })),
      nodes && [
        h("span", { class: "muted" }, `Nodes: ${nodes.name}`),
        button(
          { class: "quiet", onclick: () => change({ links: nodes, nodes: links }) },
          "Swap the files",
        ),
        button({ class: "quiet", onclick: () => change({ links, nodes: null }) }, "Leave it out"),
      ],
    ),
  ];
}

/** @type {(outlet: HTMLElement, signal: AbortSignal) => HTMLElement} */
export function uploader(outlet, signal) {
  const nextSignal = succession(signal);
  const state = h("div");
  /** @type {Files} */
  let files;
  /** @type {Record<string, string>} */
  let options = {};
  const corrections = readingForm(
    (changed) => (options = changed),
    () => attempt(upload),
  );

  /** @param {import("./reading.js").Place} place */
  async function upload(place) {
    const network = await send(
      "networks",
      options,
      { edges: files.links, nodes: files.nodes },
      place,
    );
    new Draft(network).choose({ own: true });
    go(href(["networks", network.id]));
  }

  /** @type {(chosen: Files, given: Record<string, string>) => void} */
  function read(chosen, given) {
    [files, options] = [chosen, given];
    attempt(upload);
  }

  /** @param {typeof upload} work */
  async function attempt(work) {
    const current = nextSignal();
    corrections.show(
      options,
      fileChoices(files, (chosen) => read(chosen, options)),
    );
    if (!state.isConnected) fill(outlet, state);
    try {
      await work({ outlet: state, signal: current });
    } catch (error) {
      if (current.aborted) return;
      const add = () => attempt((place) => addToStored(files.links, place));
      const remedy =
        describesNodes(error) && !files.nodes && button({ onclick: add }, "Add it to a network");
      fill(
        state,
        !isCancel(error) && refusal(error, (more) => read(files, { ...options, ...more }), remedy),
      );
      fill(outlet, state, corrections.element);
      state.scrollIntoView({ block: "nearest" });
    }
  }

  /** @param {File[]} dropped The importer turns the two round if their content says so. */
  function begin(dropped) {
    const [links, nodes = null] = dropped.toSorted((a, b) => b.size - a.size);
    fill(outlet);
    read({ links, nodes }, {});
  }

  if (handedOver.length > 0) begin(handedOver.splice(0));
  return dropZone(INVITATION, signal, begin);
}
