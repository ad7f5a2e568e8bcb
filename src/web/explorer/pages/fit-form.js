// The choices of a fit. Whatever is left blank takes the server's default, or the earlier map's value.

import { call } from "../core/api.js";
import { counted, date } from "../core/format.js";
import { SETTING_NAMES } from "../core/settings.js";
import { fill, h } from "../ui/dom.js";
import { button, field, filledIn, folded, form, segmented, select } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { perform } from "../ui/states.js";
/** @import { Column, Network } from "../core/types.js" */
/** @import { Choice } from "../ui/fields.js" */
/** @import { Draft } from "./draft.js" */

const MOST_LANDMARKS = 64;
const USUAL_COUNT = "6";
const INHERITED = "As in the earlier map";

const MOST_PERIODS = 1000;
const DAY = 86_400;
const YEAR = 365 * DAY;

/** @type {[value: string, label: string, seconds: number][]} */
const PERIODS = [
  ["100y", "Century", 100 * YEAR],
  ["10y", "Decade", 10 * YEAR],
  ["5y", "Five years", 5 * YEAR],
  ["2y", "Two years", 2 * YEAR],
  ["1y", "Year", YEAR],
  ["6mo", "Half year", YEAR / 2],
  ["3mo", "Quarter", YEAR / 4],
  ["1mo", "Month", YEAR / 12],
  ["1w", "Week", 7 * DAY],
  ["1d", "Day", DAY],
  ["6h", "Six hours", DAY / 4],
  ["1h", "Hour", 3600],
  ["15min", "Quarter of an hour", 900],
  ["1min", "Minute", 60],
  ["1s", "Second", 1],
];
/** A fit takes only one of each pair. */
const RIVALS = /** @type {Record<string, string>} */ ({ period: "periods", periods: "period" });

/** @type {(network: Network) => Choice[]} The lengths that cut its dates into several periods, and not too many. */
function periodChoices({ time }) {
  const span = (Date.parse(String(time?.end)) - Date.parse(String(time?.start))) / 1000;
  // Each end may reach into a further period.
  const suits = (/** @type {number} */ length) =>
    length <= span && span / length + 2 <= MOST_PERIODS;
  return PERIODS.filter(([, , length]) => suits(length)).map(([value, label]) => [value, label]);
}

/**
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} [label] Where it says more than its name in `SETTING_NAMES`.
 * @property {string} blank What it does when it is left alone.
 * @property {string} [help]
 * @property {(network: Network) => Choice[]} [choices] Without them it is a number.
 * @property {import("../ui/dom.js").Props} [range]
 * @property {(network: Network) => boolean} [applies]
 */

/** @type {(...kinds: Column["kind"][]) => (network: Network) => Choice[]} Any kind, if none is given. */
const columnsOf =
  (...kinds) =>
  (network) =>
    network.columns
      .filter(({ kind }) => kinds.length === 0 || kinds.includes(kind))
      .map(({ name }) => [name, name]);
/** @param {Network} network */
const hasColumns = (network) => network.columns.length > 0;
/** @type {(type: "string" | "number") => (network: Network) => boolean} */
const hasTimes = (type) => (network) => typeof network.time?.start === type;

/** @type {Setting[]} */
const USUAL = [
  {
    name: "name_by",
    blank: "What sets them apart",
    choices: columnsOf("binary", "categorical", "multi_valued", "numeric"),
    applies: hasColumns,
  },
  {
    name: "pin_column",
    blank: "None",
    help: "Each value of this column becomes a landmark, and the map fills in the blanks.",
    choices: columnsOf("categorical", "binary", "text"),
    applies: hasColumns,
  },
  {
    name: "period",
    label: "Follow over time, by",
    blank: "Nothing",
    choices: periodChoices,
    applies: hasTimes("string"),
  },
  {
    name: "period",
    label: "Follow over time, in periods of",
    blank: "No periods",
    applies: hasTimes("number"),
  },
];

/** @type {Setting[]} */
const EXPERT = [
  {
    name: "periods",
    blank: "None",
    range: { min: 1, max: MOST_PERIODS, step: 1 },
    applies: ({ time }) => time !== null,
  },
  {
    name: "links",
    blank: "Count where they differ",
    choices: () => [
      ["weights", "Count, on any scale"],
      ["counts", "Are counts of events"],
      ["binary", "Do not count"],
    ],
  },
  {
    name: "types",
    blank: "Count",
    choices: () => [
      ["true", "Always count"],
      ["false", "Do not count"],
    ],
    applies: (network) => network.link_types.length > 0,
  },
  {
    name: "mode",
    blank: "Guess",
    help: "The column that tells films from people, say.",
    choices: (network) => [
      ["none", "All of one kind"],
      ...columnsOf("categorical", "binary")(network),
    ],
    applies: hasColumns,
  },
  {
    name: "alpha",
    blank: "Learned",
    help: "0 uses the links alone.",
    range: { max: 0.999 },
  },
  {
    name: "purity",
    blank: "Default",
    help: "Higher gives each node fewer roles.",
  },
  {
    name: "structure",
    blank: "Default",
    choices: () => [
      ["roles", "Any roles"],
      ["communities", "Communities only"],
    ],
  },
  { name: "solver", blank: "Default", choices: () => [["paper", "As published"]] },
  { name: "alpha_x", blank: "Default" },
  { name: "alpha_r", blank: "Default" },
  {
    name: "max_landmarks",
    blank: "Default",
    range: { min: 1, max: MOST_LANDMARKS, step: 1 },
  },
  { name: "seed", blank: "Default", range: { step: 1 } },
];

/**
 * Offers these choices and keeps the chosen one, even if it is no longer among them.
 * @type {(menu: HTMLSelectElement, choices: Choice[], chosen?: string) => void}
 */
function offer(menu, choices, chosen = "") {
  const lost = choices.some(([value]) => value === chosen) ? [] : [[chosen, chosen]];
  const key = JSON.stringify([choices, lost]);
  if (menu.dataset.choices !== key)
    fill(
      menu,
      [...choices, ...lost].map(([value, label]) => h("option", { value }, label)),
    );
  menu.dataset.choices = key;
  menu.value = chosen;
}

/** @type {(setting: Setting, draft: Draft) => { element: HTMLElement, show: () => void }} */
function settingField({ name, label, blank, help, choices, range, applies }, draft) {
  const value = draft.choices.fit[name];
  const control = choices
    ? select([], "", { name })
    : h("input", { name, value, type: "number", min: 0, step: "any", ...range });
  const element = field(label ?? SETTING_NAMES[name], control, help);
  function show() {
    const {
      network,
      choices: { fit },
    } = draft;
    const ifBlank = fit.from && name !== "solver" ? INHERITED : blank;
    element.hidden = control.disabled = !(applies?.(network) ?? true);
    if (control instanceof HTMLInputElement) {
      control.placeholder = ifBlank;
      // A half-typed number reads as blank, and is left alone.
      if (!fit[name] && control.value) control.value = "";
    } else offer(control, [["", ifBlank], ...(choices?.(network) ?? [])], fit[name]);
  }
  return { element, show };
}

/** @type {(signal: AbortSignal) => Promise<Choice[]>} */
async function earlierMaps(signal) {
  const [maps, networks] = await Promise.all([
    call("maps", { signal }),
    call("networks", { signal }),
  ]);
  const names = new Map(networks.items.map(({ id, name }) => [id, name]));
  return maps.items.map((map) => {
    const facts = [
      names.get(map.network),
      counted(map.landmark_count, "landmark"),
      date(map.created_at),
    ];
    return [map.id, facts.filter(Boolean).join(" · ")];
  });
}

/** @param {HTMLFormElement} element Its fields as the types that the API takes. */
const parameters = (element) =>
  Object.fromEntries(
    Object.entries(filledIn(element)).map(([name, text]) => {
      if (element.querySelector(`[name=${name}][type=number]:enabled`)) return [name, Number(text)];
      return [name, name === "types" ? text === "true" : text];
    }),
  );

/**
 * @param {Draft} draft
 * @param {(parameters: () => object) => Promise<void>} onStart Reads them once the network is settled.
 * @param {AbortSignal} signal
 */
export function fitForm(draft, onStart, signal) {
  /** @type {(name: string, value: string) => void} */
  function record(name, value) {
    const cleared = value && Object.hasOwn(RIVALS, name) ? { [RIVALS[name]]: "" } : {};
    draft.choose({ fit: { ...draft.choices.fit, ...cleared, [name]: value } });
    show();
  }
  if (draft.choices.fit.period) draft.choose({ fit: { ...draft.choices.fit, periods: "" } });
  const { landmarks = USUAL_COUNT, count: way = "auto", from: earlier } = draft.choices.fit;
  const count = h("input", {
    name: "landmarks",
    type: "number",
    min: 1,
    max: MOST_LANDMARKS,
    value: landmarks,
    required: true,
  });
  const countField = field(SETTING_NAMES.landmarks, count);
  const ways = segmented(
    "How many landmarks",
    [
      ["auto", "Auto"],
      ["fixed", "Choose a number"],
    ],
    way,
    (chosen) => record("count", chosen),
  );
  const inherited = h("small", {}, INHERITED);
  const from = select(
    [["", "Nothing"], ...(earlier ? [/** @type {Choice} */ ([earlier, "An earlier map"])] : [])],
    earlier,
    { name: "from" },
  );
  earlierMaps(signal).then(
    (maps) => offer(from, [["", "Nothing"], ...maps], from.value),
    // The menu keeps what it has, and the rest of the page tells of a server that is away.
    () => {},
  );
  const [usual, expert] = [USUAL, EXPERT].map((list) => list.map((it) => settingField(it, draft)));
  const more = folded(
    "Expert settings",
    h(
      "div",
      { class: "stack" },
      expert.map((it) => it.element),
      field(SETTING_NAMES.from, from, "Keeps an earlier map’s landmarks and names."),
    ),
  );
  more.open = [...EXPERT, from].some(({ name }) => draft.choices.fit[name]);

  function show() {
    const { fit } = draft.choices;
    inherited.hidden = !(ways.hidden = !!fit.from);
    countField.hidden = count.disabled = fit.count !== "fixed" || !!fit.from;
    for (const setting of [...usual, ...expert]) setting.show();
  }

  const outlet = h("div");
  const submit = button(
    { type: "submit", class: "button primary large" },
    "Draw the map",
    icon("arrow"),
  );
  const element = form(
    () => perform(submit, outlet, () => onStart(() => parameters(element))),
    h("h2", {}, "New map"),
    h("div", { class: "field" }, h("span", {}, "Landmarks"), ways, inherited),
    countField,
    usual.map((it) => it.element),
    more,
    outlet,
    submit,
  );
  element.addEventListener("input", ({ target }) => {
    const { name, value } = /** @type {HTMLInputElement} */ (target);
    record(name, value);
  });
  return { element, show };
}
