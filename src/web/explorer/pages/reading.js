// Has the server read a network: from its files, or where they are not at hand, from a stored one.

import { ProblemError, postForm } from "../core/api.js";
import { fill } from "../ui/dom.js";
import { progressBar } from "../ui/progress.js";
import { atHand, wasHeld } from "./files.js";
/** @import { Network } from "../core/types.js" */
/** @import { FileMark, Files } from "./files.js" */

/**
 * What is read, and how. A file is null if there is none, or if this browser did not send it.
 * @typedef {Files & { options: Record<string, string>, kinds: [column: string, kind: string][] }} Reading
 */
/** @typedef {{ outlet: Element, signal: AbortSignal }} Place Where progress is shown, and for how long. */

/** The options that a stored network takes beside a new node table. */
const OF_NODE_TABLE = ["id", "nodes_header", "nodes_skip_rows", "nodes_sheet"];

/** @type {(from: Reading, to: Reading) => string[]} */
const changedOptions = (from, to) =>
  Object.keys({ ...from.options, ...to.options }).filter(
    (name) => from.options[name] !== to.options[name],
  );

/** @type {(from: Reading, to: Reading, file: "links" | "nodes") => boolean} */
const isNew = (from, to, file) => from[file]?.key !== to[file]?.key;

/** @type {(from: Reading, to: Reading) => boolean} Whether a column's kind is to be guessed again. */
const forgetsKind = (from, to) => from.kinds.some(([column]) => !new Map(to.kinds).has(column));

/** @type {(network: Network, read: Reading, wanted: Reading) => Reading["kinds"]} */
const unmetKinds = ({ columns }, read, wanted) =>
  wanted.kinds
    .filter(([column, kind]) => new Map(read.kinds).get(column) !== kind)
    .filter(([column, kind]) => columns.some((it) => it.name === column && it.kind !== kind));

/** @type {(network: Network, read: Reading, wanted: Reading) => boolean} */
export const differs = (network, read, wanted) =>
  isNew(read, wanted, "links") ||
  isNew(read, wanted, "nodes") ||
  forgetsKind(read, wanted) ||
  changedOptions(read, wanted).length + unmetKinds(network, read, wanted).length > 0;

/** @param {FileMark | null} file */
function wanting(file) {
  const name = file ? `“${file.name}”` : "the file of links";
  const cause =
    file && wasHeld(file)
      ? "It has been changed or moved since you chose it, so the browser will not read it."
      : "This correction needs the file, which the browser does not hold.";
  const detail = `${cause} Your corrections are kept.`;
  return new ProblemError({ status: 0, code: "no_file", title: `Choose ${name} again`, detail });
}

/** @type {(path: string, reading: Pick<Reading, "options" | "kinds">, files: Record<string, File | null>, place: Place) => Promise<Network>} */
async function send(path, { options, kinds }, files, { outlet, signal }) {
  const form = new FormData();
  for (const [name, value] of Object.entries(options)) form.append(name, value);
  form.append("kinds", JSON.stringify(Object.fromEntries(kinds)));
  for (const [part, file] of Object.entries(files)) if (file) form.append(part, file);

  const canceled = new AbortController();
  const bar = progressBar(async () => canceled.abort());
  const name = Object.values(files).find(Boolean)?.name ?? "the columns";
  /** @param {number} sent */
  const report = (sent) =>
    sent < 1 ? bar.show(`Uploading ${name}`, sent) : bar.show(`Reading ${name}`, 0);
  report(0);
  fill(outlet, bar.element);
  try {
    return await postForm(path, form, AbortSignal.any([signal, canceled.signal]), report);
  } finally {
    bar.element.remove();
  }
}

/** @type {(reading: Reading, place: Place) => Promise<Network>} */
export async function upload(reading, place) {
  const [edges, nodes] = [await atHand(reading.links), await atHand(reading.nodes)];
  if (!edges) throw wanting(reading.links);
  if (reading.nodes && !nodes) throw wanting(reading.nodes);
  return send("networks", reading, { edges, nodes }, place);
}

/**
 * The files are read where they can be, since stored values have lost their spelling.
 * @type {(network: Network, read: Reading, wanted: Reading, place: Place) => Promise<Network>}
 */
export async function reread(network, read, wanted, place) {
  const [links, nodes] = [await atHand(wanted.links), await atHand(wanted.nodes)];
  const addsTable = isNew(read, wanted, "nodes");
  const revisable = ["label", ...(addsTable ? OF_NODE_TABLE : [])];
  const changed = changedOptions(read, wanted);
  const needsFiles =
    !differs(network, read, wanted) ||
    isNew(read, wanted, "links") ||
    forgetsKind(read, wanted) ||
    (addsTable && !nodes) ||
    changed.some((name) => !revisable.includes(name) || !(name in wanted.options));
  // A first node table must not push out the columns that came with the links' file.
  const joins = addsTable && !read.nodes && network.report.id !== null;
  if (needsFiles || (links && (nodes || !wanted.nodes) && !joins)) {
    const keepsName = !read.links || read.links.name === wanted.links?.name;
    const options = { ...wanted.options, ...(keepsName && { name: network.name }) };
    return upload({ ...wanted, options }, place);
  }
  const options = Object.fromEntries(
    Object.entries(wanted.options).filter(([name]) => revisable.includes(name)),
  );
  const kinds = addsTable ? wanted.kinds : unmetKinds(network, read, wanted);
  const files = { nodes: addsTable ? nodes : null };
  return send(`networks/${network.id}/revisions`, { options, kinds }, files, place);
}
