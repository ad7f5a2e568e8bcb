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

/** Where the page has a tick or a menu's choice, so that the setting's name alone would not guide. */
const PHRASES = [
  ["Put it in `ignore`", "Untick it and fit again"],
  ["Name such a column in `text`", "Tick such a column"],
  ["`mode` to `none`", "`mode` to “All of one kind”"],
  ["`links` is `binary`", "`links` is “Do not count”"],
  ["`types` is false", "`types` is “Do not count”"],
];

/** @type {(name: string) => string | undefined} */
export const pageWord = (name) =>
  Object.hasOwn(SETTING_NAMES, name) ? SETTING_NAMES[name] : undefined;

/** @param {string} message Any other name keeps its backticks. */
export const inPageWords = (message) =>
  PHRASES.reduce((text, [theirs, ours]) => text.replace(theirs, ours), message).replace(
    /`([^`]+)`/g,
    (marked, name) => (pageWord(name) ? `“${pageWord(name)}”` : marked),
  );
