// The files that a stored network was read from, and those that are dropped on its page.

import { ask } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { button, field, select } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { hint } from "../ui/tables.js";
import { dropZone } from "./files.js";
import { uploadAsNew } from "./uploader.js";
/** @import { Draft } from "./draft.js" */
/** @import { Reading } from "./reading.js" */

/** @type {(draft: Draft, onChange: () => void) => import("../ui/dom.js").Child} */
export function filesAndKinds(draft, onChange) {
  const [links, ...tables] = draft.network.upload.files.map(({ name }) => name);
  if (!links)
    return hint(
      "This network’s files were not kept, so only its label and its kinds can change. To correct anything else, upload it again.",
    );
  const { options, kinds } = draft.wanted;
  /** @type {(more: Partial<Reading>) => () => void} */
  const wanting = (more) => () => {
    draft.want(more);
    onChange();
  };
  const others = Object.entries(options).filter(([name]) => name !== "label");
  const leaveOut = wanting({ dropsTable: true, kinds: [], options: Object.fromEntries(others) });
  /** @param {Reading["kinds"][number]} pair */
  const forget = (pair) =>
    button(
      {
        class: "quiet",
        title: "Guess it again",
        onclick: wanting({ kinds: kinds.filter((other) => other !== pair) }),
      },
      h("span", {}, `${pair[0]} as ${pair[1].replace("_", "-")}`),
      icon("close"),
    );
  return [
    h(
      "div",
      { class: "row" },
      h("span", { class: "muted" }, `Links: ${links}`),
      tables.length > 0 && [
        h("span", { class: "muted" }, `Nodes: ${tables.join(", ")}`),
        button({ class: "quiet", onclick: leaveOut }, `Leave out ${tables.at(-1)}`),
      ],
    ),
    kinds.length > 0 && h("div", { class: "row" }, hint("Kinds that are set:"), kinds.map(forget)),
  ];
}

/** @type {(signal: AbortSignal, onTable: (file: File) => void) => HTMLElement} */
export const tableZone = (signal, onTable) =>
  dropZone(["Add a table of nodes"], signal, async (files) => {
    const use = select(
      [
        ["nodes", "A table of nodes for this network"],
        ["new", "A new network"],
      ],
      "nodes",
    );
    const content =
      files.length === 1
        ? [field("Read it as", use), hint("A column of a node table replaces one of its name.")]
        : "They make a new network, and this one stays as it is.";
    const title = `Read ${files.map(({ name }) => `“${name}”`).join(" and ")}?`;
    if (!(await ask({ title, content, action: "Continue" }))) return;
    if (files.length === 1 && use.value === "nodes") onTable(files[0]);
    else uploadAsNew(files);
  });
