// Has the server read a network: from new files, or from those that it kept.

import { ProblemError, postForm } from "../core/api.js";
import { fill } from "../ui/dom.js";
import { progressBar } from "../ui/progress.js";
/** @import { Network } from "../core/types.js" */

/**
 * How files are read.
 * @typedef {object} Reading
 * @property {Record<string, string>} options
 * @property {[column: string, kind: string][]} kinds
 * @property {boolean} [dropsTable] Whether the last node table is to be left out.
 */
/** @typedef {{ links: File, nodes: File | null }} Files */
/** @typedef {{ outlet: Element, signal: AbortSignal }} Place Where progress is shown, and for how long. */

/** @type {(network: Network) => Reading} */
export function readingOf({ upload }) {
  const { kinds = "{}", ...options } = { ...upload.options, ...upload.files.at(-1)?.options };
  return { options, kinds: Object.entries(JSON.parse(kinds)) };
}

/** @type {(network: Network, wanted: Reading) => Record<string, string>} The fields of a revision. */
export function changes(network, wanted) {
  const read = readingOf(network);
  const [before, now] = [new Map(read.kinds), new Map(wanted.kinds)];
  const forgetsKind = read.kinds.some(([column]) => !now.has(column));
  const kinds = wanted.kinds.filter(([column, kind]) => forgetsKind || before.get(column) !== kind);
  const forget = [
    ...Object.keys(read.options).filter((name) => !(name in wanted.options)),
    ...(forgetsKind ? ["kinds"] : []),
    ...(wanted.dropsTable ? ["nodes"] : []),
  ];
  const changed = Object.entries(wanted.options).filter(([name, it]) => read.options[name] !== it);
  return {
    ...Object.fromEntries(changed),
    ...(kinds.length > 0 && { kinds: JSON.stringify(Object.fromEntries(kinds)) }),
    ...(forget.length > 0 && { forget: forget.join(",") }),
  };
}

/** @param {File} file A browser will not read one that has changed on disk since it was chosen. */
async function requireReadable(file) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new ProblemError({
      status: 0,
      code: "no_file",
      title: `Choose “${file.name}” again`,
      detail: "It has been changed or moved since you chose it, so the browser will not read it.",
    });
  }
}

/** @type {(path: string, fields: Record<string, string>, files: Record<string, File | null>, place: Place) => Promise<Network>} */
export async function send(path, fields, files, { outlet, signal }) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  for (const [part, file] of Object.entries(files)) {
    if (!file) continue;
    await requireReadable(file);
    form.append(part, file);
  }
  const canceled = new AbortController();
  const bar = progressBar(async () => canceled.abort());
  const name = Object.values(files).find(Boolean)?.name ?? "the network";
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
