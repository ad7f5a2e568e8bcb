// Keeps right-to-left text from reordering the words, figures and arrows around it.

const RIGHT_TO_LEFT =
  "[\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc\\u{10800}-\\u{10fff}\\u{1e800}-\\u{1efff}]";
/** These would turn all that follows them around. */
const OVERRIDES = /[\u202a-\u202e\u2066-\u2069]/g;
const ANY = new RegExp(RIGHT_TO_LEFT, "u");
const RUN = new RegExp(`(${RIGHT_TO_LEFT}(?:[^\\p{sc=Latin},;()]*${RIGHT_TO_LEFT})?)`, "u");
/** What the explorer and the server put between one user's text and the next. */
const JOINT = /(\s*[→↔·“”"\n]\s*|: )/;

/**
 * Cuts text into parts, of which those that run from right to left are to be isolated.
 * @param {string} text
 * @returns {{ text: string, isolated: boolean }[]}
 */
export function directionalParts(text) {
  const plain = text.replace(OVERRIDES, "");
  if (!ANY.test(plain)) return [{ text: plain, isolated: false }];
  return plain
    .split(JOINT)
    .flatMap((phrase) => (/\p{sc=Latin}/u.test(phrase) ? phrase.split(RUN) : phrase))
    .map((part) => ({ text: part, isolated: ANY.test(part) }));
}

/** @param {string} text For where there can be no `bdi` element: a menu, a title, a drawing. */
export const isolate = (text) =>
  directionalParts(text)
    .map((part) => (part.isolated ? `\u2068${part.text}\u2069` : part.text))
    .join("");
