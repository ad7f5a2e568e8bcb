// Makes a new network of the files that are dropped on the first page.

import { call, isCancel } from "../core/api.js";
import { date } from "../core/format.js";
import { go, href } from "../core/route.js";
import { ask } from "../ui/dialog.js";
import { fill, h, succession } from "../ui/dom.js";
import { field, select } from "../ui/fields.js";
import { failure } from "../ui/states.js";
import { Draft, NOTHING_READ } from "./draft.js";
import { dropZone, linkiness, sortOut } from "./files.js";
import { readingForm } from "./reading-form.js";
import { upload } from "./reading.js";

/** @type {Parameters<typeof dropZone>[0]} */
const INVITATION = [
  "Drop your files here, or browse",
  "One network file, or a table of links and a table of nodes",
  "CSV, Excel, Parquet, GraphML, GEXF, GML, Pajek, DOT, DL, JSON, Matrix Market, zip",
];

/**
 * Offers to add a lone table of nodes to a stored network.
 * @type {(file: File, signal: AbortSignal) => Promise<boolean>} Whether that settled it.
 */
async function addToStored(file, signal) {
  const { items } = await call("networks", { signal });
  if (items.length === 0) return false;
  const where = select(
    [
      ...items.map(
        /** @returns {[number, string]} */ (it, index) => [
          index,
          `${it.name} · ${date(it.created_at)}`,
        ],
      ),
      ["new", "None: it holds a network"],
    ],
    0,
  );
  const title = `“${file.name}” looks like a table of nodes`;
  if (!(await ask({ title, content: field("Add it to", where), action: "Continue" }))) return true;
  if (where.value === "new") return false;
  const draft = new Draft(items[Number(where.value)]);
  draft.want(sortOut([file], draft.choices.wanted));
  go(href(["networks", draft.network.id]));
  return true;
}

/** @type {(outlet: HTMLElement, signal: AbortSignal) => HTMLElement} */
export function uploader(outlet, signal) {
  const nextSignal = succession(signal);
  let reading = NOTHING_READ;
  const state = h("div");
  const corrections = readingForm(
    (changes) => (reading = { ...reading, ...changes }),
    () => attempt(send),
  );

  /** @param {(signal: AbortSignal) => Promise<void>} work */
  async function attempt(work) {
    const current = nextSignal();
    try {
      await work(current);
    } catch (error) {
      if (current.aborted) return;
      corrections.show(reading);
      fill(state, !isCancel(error) && failure(error));
      fill(outlet, state, reading.links && corrections.element).scrollIntoView({
        block: "nearest",
      });
    }
  }

  /** @param {AbortSignal} current */
  async function send(current) {
    if (!state.isConnected) fill(outlet, state);
    const read = reading;
    const draft = new Draft(await upload(read, { outlet: state, signal: current }));
    draft.choose({ own: true, read, wanted: reading });
    go(href(["networks", draft.network.id]));
  }

  return dropZone(INVITATION, signal, (files) =>
    attempt(async (current) => {
      const isTable = files.length === 1 && linkiness(files[0]) < 0;
      // Files that were mended keep the corrections that were made to them.
      const earlier = [reading.links?.name, reading.nodes?.name];
      if (files.some(({ name }) => earlier.includes(name)) || (isTable && reading.links)) {
        reading = { ...reading, ...sortOut(files, reading) };
      } else if (isTable && (await addToStored(files[0], current))) {
        return;
      } else {
        reading = { ...NOTHING_READ, ...sortOut(files, null) };
      }
      corrections.show(reading);
      await send(current);
    }),
  );
}
