// A network as it was read, the means to correct that, and the start of a fit.

import { people } from "../access/people.js";
import { EVERY_ITEM, ProblemError, call, isCancel, isMissing } from "../core/api.js";
import { heedRightTo, onlyReads, owns } from "../core/caller.js";
import { counted } from "../core/format.js";
import { activeJobs } from "../core/jobs.js";
import { go, href, rewrite } from "../core/route.js";
import { confirmDelete } from "../ui/dialog.js";
import { fill, h, refill, succession } from "../ui/dom.js";
import { button, folded } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { deferred, failure, perform } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { columnTable, tickedColumns } from "./columns.js";
import { Draft, forgetDraft } from "./draft.js";
import { fitForm } from "./fit-form.js";
import { fittedMaps } from "./map-list.js";
import { ROWS_SHOWN, firstRows, networkFacts } from "./network-facts.js";
import { filesAndKinds, tableZone } from "./network-files.js";
import { networkMaps } from "./network-maps.js";
import { readingForm } from "./reading-form.js";
import { refusal } from "./refusal.js";

const ROWS_SAMPLED = 30;
const UNREAD = new ProblemError({
  status: 0,
  code: "unread",
  title: "Your corrections are not read yet",
  detail: "They will be before a map is drawn.",
});

/** @type {(draft: Draft, signal: AbortSignal) => HTMLElement} */
function deletion(draft, signal) {
  const outlet = h("div");
  async function remove() {
    const { id, name } = draft.network;
    const [maps, jobs] = await Promise.all([fittedMaps(id, signal), activeJobs(signal)]);
    const consequences = [
      maps.length > 0 &&
        `Its ${counted(maps.length, "map")}, with all zooms, names and notes, will go too.`,
      jobs.some((job) => job.network === id) &&
        "A fit or check of it is under way, and will be canceled.",
      "This cannot be undone.",
    ];
    if (!(await confirmDelete(`Delete “${name}”?`, consequences.filter(Boolean).join(" ")))) return;
    await call(`networks/${id}`, { method: "DELETE" });
    forgetDraft(id);
    go(href([]));
  }
  const control = button(
    { class: "quiet", onclick: () => perform(control, outlet, remove) },
    icon("trash"),
    "Delete this network",
  );
  return h("div", {}, control, outlet);
}

/**
 * The address of a network that gave way to a corrected copy leads to that copy.
 * @type {(id: string, signal: AbortSignal) => Promise<import("../core/types.js").Network>}
 */
async function networkOrCopy(id, signal) {
  try {
    return await call(`networks/${id}`, { signal });
  } catch (error) {
    if (!isMissing(error)) throw error;
    const { items } = await call("networks", { query: { limit: EVERY_ITEM }, signal });
    return items.find(({ upload }) => upload.revises.includes(id)) ?? Promise.reject(error);
  }
}

/**
 * The page stays while one reading of the network gives way to the next.
 * @type {(id: string, signal: AbortSignal) => Promise<HTMLElement>}
 */
async function review(id, signal) {
  const draft = new Draft(await networkOrCopy(id, signal));
  const caller = await call("me", { signal });
  await heedRightTo(draft.network, signal);
  const access = h("div");
  const nextSignal = succession(signal);
  const facts = h("div", { class: "stack roomy", tabindex: -1 });
  const rows = h("div", { class: "first-rows" });
  const outlet = h("div", { class: "floating-outlet card padded" });
  const columns = columnTable(draft, correct);
  const reading = readingForm((options) => draft.want({ options }), correct);
  const corrections = folded("Correct how it was read", reading.element);
  const fit = fitForm(draft, start, signal);
  const maps = networkMaps(draft, signal);

  function showChoices() {
    reading.show(draft.wanted.options, filesAndKinds(draft, correct), draft.network.report);
    columns.show();
    fit.show();
  }

  function showFacts() {
    const { original } = draft.choices;
    document.title = `${draft.network.name} · netland`;
    refill(
      facts,
      networkFacts(draft.network, ({ name }) => {
        draft.network = { ...draft.network, name };
        showFacts();
      }),
      original &&
        hint(
          "This is a corrected copy. ",
          h("a", { href: href(["networks", original]) }, "The original"),
          " is kept, with its maps.",
        ),
    );
  }

  async function showNetwork() {
    if (signal.aborted) return;
    const [{ network }, current] = [draft, nextSignal()];
    rewrite(href(["networks", network.id]));
    showFacts();
    showChoices();
    maps.show();
    fill(access, people(caller, network, current));
    try {
      const [nodes, links] = await Promise.all([
        call(`networks/${network.id}/nodes`, { query: { limit: ROWS_SAMPLED }, signal: current }),
        call(`networks/${network.id}/edges`, { query: { limit: ROWS_SHOWN }, signal: current }),
      ]);
      columns.show(nodes.items);
      fill(rows, firstRows(network, nodes.items, links.items));
    } catch (error) {
      if (!current.aborted) fill(rows, failure(error));
    }
  }

  function undo() {
    draft.undo();
    correct();
  }

  /** @param {Record<string, string>} options */
  function readAs(options) {
    draft.want({ options: { ...draft.wanted.options, ...options } });
    correct();
  }

  /** Whether the network is now as the page shows it. */
  async function correct() {
    showChoices();
    outlet.querySelector(".refusal")?.remove();
    try {
      await draft.settle({ outlet, signal }, showNetwork);
      outlet.querySelector(".refusal")?.remove();
      return true;
    } catch (error) {
      if (signal.aborted) return false;
      const remedy = button(
        { onclick: undo },
        draft.isPending ? "Undo these corrections" : "Dismiss",
      );
      fill(outlet, refusal(isCancel(error) ? UNREAD : error, readAs, remedy));
      corrections.open = true;
      return false;
    }
  }

  /** @param {() => object} parameters */
  async function start(parameters) {
    if (!(await correct())) return;
    const json = { network: draft.network.id, ...parameters(), ...tickedColumns(draft) };
    const ending = maps.track(await call("maps", { method: "POST", json, signal }));
    maps.element.scrollIntoView({ block: "nearest" });
    const made = await ending;
    if (made) go(href(["maps", String(made.map)]));
  }

  const zone =
    !onlyReads() &&
    tableZone(signal, (file) => {
      draft.table = file;
      correct();
    });

  await showNetwork();
  correct();
  return h(
    "div",
    { class: "review" },
    h(
      "div",
      { class: "stack roomy" },
      facts,
      !onlyReads() && corrections,
      outlet,
      section("Columns", columns.element, zone),
      rows,
    ),
    h(
      "aside",
      { class: "stack roomy" },
      !onlyReads() && h("div", { class: "card padded" }, fit.element),
      maps.element,
      access,
      owns(caller, draft.network) && deletion(draft, signal),
    ),
  );
}

/** @type {(route: import("../core/route.js").Route, signal: AbortSignal) => import("../core/route.js").Page} */
export const networkPage = ({ id }, signal) => ({
  element: h(
    "div",
    { class: "page" },
    deferred(signal, () => review(id, signal)),
  ),
});
