// What the explorer calls the settings of a fit. The API's messages give their other names, in backticks.

/** @type {Record<string, string>} */
export const SETTING_NAMES = {
  name_by: "Name landmarks by",
  pin_column: "Known roles",
  periods: "Number of equal periods",
  links: "Weights of links",
  types: "Types of links",
  mode: "Kinds of node",
  alpha: "Weight of the columns (α)",
  purity: "Purity (γ)",
  structure: "Structure",
  solver: "Solver",
  alpha_x: "Penalty on X",
  alpha_r: "Penalty on R",
  max_landmarks: "Auto tries up to",
  seed: "Seed",
  landmarks: "Number of landmarks",
  period: "Follow over time",
  ignore: "Columns left out",
  into: "Number of children",
  pins: "Pins",
  from: "Start from",
};

/** @type {Record<string, string>} The values that messages name. */
const VALUE_NAMES = { binary: "Do not count", counts: "Are counts of events" };

/** @type {(word: string) => string | undefined} */
export const pageWord = (word) =>
  [SETTING_NAMES, VALUE_NAMES].find((names) => Object.hasOwn(names, word))?.[word];
