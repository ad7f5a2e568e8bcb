// Numbers and dates as people read them. An undefined figure is a dash.

const LOCALE = "en";
const UNDEFINED = "–";

/** @param {Intl.NumberFormatOptions} options */
function formatter(options) {
  const format = new Intl.NumberFormat(LOCALE, options);
  return (/** @type {number | null | undefined} */ number) =>
    number == null ? UNDEFINED : format.format(number).replace("-", "−");
}

/**
 * Keeps a small number from being printed as none at all.
 * @param {ReturnType<typeof formatter>} format
 * @param {number} least The smallest that it prints.
 */
const neverNone = (format, least) => (/** @type {number | null | undefined} */ number) =>
  number && number > 0 && number < least / 2 ? `<${format(least)}` : format(number);

const threeDigits = formatter({ notation: "compact", maximumSignificantDigits: 3 });
const twoDigits = formatter({ maximumSignificantDigits: 2 });
const wholePercent = neverNone(formatter({ style: "percent" }), 0.01);

export const whole = neverNone(formatter({ maximumFractionDigits: 0, signDisplay: "negative" }), 1);
export const onePlace = neverNone(formatter({ maximumFractionDigits: 1 }), 0.1);
export const twoPlaces = neverNone(
  formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2, signDisplay: "negative" }),
  0.01,
);

/** @param {number | null | undefined} count */
export const compact = (count) => (count && count >= 1000 ? threeDigits(count) : whole(count));

/** @param {number | null | undefined} fraction */
export const percent = (fraction) =>
  fraction && fraction >= 0.995 && fraction < 1 - 1e-6 ? ">99%" : wholePercent(fraction);

/** @param {number | null | undefined} number Of any magnitude, in few characters. */
export function figure(number) {
  if (number && Math.abs(number) < 0.001) return number.toExponential(1).replaceAll("-", "−");
  return number && Math.abs(number) >= 10 ? whole(number) : twoDigits(number);
}

/** @param {number | null} lift */
export function times(lift) {
  if (lift === null) return UNDEFINED;
  return `${figure(lift)}×`;
}

/**
 * @param {number} count
 * @param {string} noun In the singular.
 */
export const counted = (count, noun) =>
  `${whole(count)} ${noun}${Math.round(count) === 1 ? "" : "s"}`;

/** @param {string} moment In RFC 3339. */
export const date = (moment) =>
  new Date(moment).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {import("./types.js").Value | undefined} value */
export function cell(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value) && typeof value[0] === "number") return counted(value.length, "number");
  return Array.isArray(value) ? value.join(", ") : String(value ?? "");
}

/** @param {{ id: string, label: string | null }} node */
export const nodeName = (node) => node.label || node.id;

/**
 * Sets the column apart in a landmark's name such as "status: nurse", so that the value can stand out.
 * @param {string} name
 */
export function splitName(name) {
  const [, caption, title] = /^([^:,(]{1,24}): (.+)$/.exec(name) ?? [];
  return title ? { caption, title } : { caption: null, title: name };
}
