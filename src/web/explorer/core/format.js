// Numbers and dates as people read them. An undefined figure is a dash.

const LOCALE = "en";
const UNDEFINED = "–";

/** @param {Intl.NumberFormatOptions} options */
function formatter(options) {
  const format = new Intl.NumberFormat(LOCALE, options);
  return (/** @type {number | null | undefined} */ number) =>
    number == null ? UNDEFINED : format.format(number).replace("-", "−");
}

export const whole = formatter({ maximumFractionDigits: 0, signDisplay: "negative" });
export const compact = formatter({ notation: "compact", maximumSignificantDigits: 3 });
export const percent = formatter({ style: "percent" });
export const twoPlaces = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const twoDigits = formatter({ maximumSignificantDigits: 2 });

/** @param {number | null | undefined} number Of any magnitude, in few characters. */
export function figure(number) {
  if (number && Math.abs(number) < 0.001) return number.toExponential(1).replaceAll("-", "−");
  return number && Math.abs(number) >= 10 ? whole(number) : twoDigits(number);
}

/** @param {number | null} lift */
export function times(lift) {
  if (lift === null) return UNDEFINED;
  return `${lift < 0.1 ? twoPlaces(lift) : figure(lift)}×`;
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
  return Array.isArray(value) ? value.join(", ") : String(value ?? "");
}

/** @param {{ id: string, label: string | null }} node */
export const nodeName = (node) => node.label || node.id;

/**
 * Sets the column apart in a landmark's name such as "status: nurse", so that the value can stand out.
 * @param {string} name
 */
export function splitName(name) {
  const [, caption, title] = /^([^:,]{1,24}): (.+)$/.exec(name) ?? [];
  return title ? { caption, title } : { caption: null, title: name };
}
