// The choices of a fit. Whatever is left blank takes the server's default.

import { call } from "../core/api.js";
import { counted, date } from "../core/format.js";
import { go, href } from "../core/route.js";
import { h } from "../ui/dom.js";
import { button, field, filledIn, folded, form, segmented, select } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { perform } from "../ui/states.js";
/** @import { MapEntry, Network } from "../core/types.js" */
/** @import { Choice } from "../ui/fields.js" */

const MOST_LANDMARKS = 64;
const NUMBERS = ["landmarks", "max_landmarks", "alpha", "alpha_x", "alpha_r", "purity", "seed"];

/** @type {(name: string, props?: import("../ui/dom.js").Props) => HTMLInputElement} */
const number = (name, props) =>
  h("input", { name, type: "number", min: 0, step: "any", placeholder: "Default", ...props });

/** @type {(label: string, name: string, ...choices: Choice[]) => HTMLElement} */
const choice = (label, name, ...choices) => field(label, select(choices, "", { name }));

/** @param {AbortSignal} signal Fills in as the recent maps arrive. */
function earlierMaps(signal) {
  const choices = select([["", "Nothing"]], "", { name: "from" });
  Promise.all([call("maps", { signal }), call("networks", { signal })]).then(
    ([maps, networks]) => {
      const names = new Map(networks.items.map((/** @type {Network} */ it) => [it.id, it.name]));
      for (const map of /** @type {MapEntry[]} */ (maps.items)) {
        const size = counted(map.landmark_count, "landmark");
        const label = [names.get(map.network), size, date(map.created_at)].filter(Boolean);
        choices.append(h("option", { value: map.id }, label.join(" · ")));
      }
    },
    () => (choices.disabled = true),
  );
  return choices;
}

/** @param {AbortSignal} signal */
const expertSettings = (signal) =>
  folded(
    "Expert settings",
    h(
      "div",
      { class: "stack" },
      field(
        "Weight of the columns (α)",
        number("alpha", { max: 0.999 }),
        "0 uses the links alone.",
      ),
      field("Purity (γ)", number("purity"), "Higher gives each node fewer roles."),
      choice("Links", "links", ["", "Present or absent"], ["counts", "Weights as counts"]),
      choice("Structure", "structure", ["", "Any roles"], ["communities", "Communities only"]),
      choice("Solver", "solver", ["", "Default"], ["paper", "As published"]),
      h(
        "div",
        { class: "field-grid" },
        field("Penalty on X", number("alpha_x")),
        field("Penalty on R", number("alpha_r")),
        field(
          "Auto tries up to",
          number("max_landmarks", { min: 1, max: MOST_LANDMARKS, step: 1 }),
        ),
        field("Seed", number("seed", { step: 1 })),
      ),
      field("Start from", earlierMaps(signal), "Keeps an earlier map’s landmarks and names."),
    ),
  );

/**
 * @param {Network} network
 * @param {Set<string>} ignored
 * @param {AbortSignal} signal
 */
export function fitForm(network, ignored, signal) {
  const count = number("landmarks", {
    min: 1,
    max: MOST_LANDMARKS,
    step: 1,
    value: 6,
    required: true,
    disabled: true,
  });
  const countField = field("Number of landmarks", count);
  countField.hidden = true;
  const mode = segmented(
    "How many landmarks",
    [
      ["auto", "Auto"],
      ["fixed", "Choose a number"],
    ],
    "auto",
    (chosen) => (countField.hidden = count.disabled = chosen === "auto"),
  );
  const outlet = h("div");
  const submit = button(
    { type: "submit", class: "button primary large" },
    "Draw the map",
    icon("arrow"),
  );

  /** @param {HTMLFormElement} element */
  async function start(element) {
    const given = Object.entries(filledIn(element)).map(([name, text]) => [
      name,
      NUMBERS.includes(name) ? Number(text) : text,
    ]);
    const ignore = network.columns.map(({ name }) => name).filter((name) => ignored.has(name));
    const json = {
      network: network.id,
      ...Object.fromEntries(given),
      ...(ignore.length && { ignore }),
    };
    go(href(["jobs", (await call("maps", { method: "POST", json, signal })).id]));
  }

  return form(
    (element) => perform(submit, outlet, () => start(element)),
    h("h2", {}, "New map"),
    h("div", { class: "field" }, h("span", {}, "Landmarks"), mode),
    countField,
    expertSettings(signal),
    outlet,
    submit,
  );
}
