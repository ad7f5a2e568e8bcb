// Finds a report's nodes by the rules of the server's search (crates/network/src/search.rs).

/** @import { InlineData } from "./inline-source.js" */

/** @type {Record<string, string>} The letters that Unicode does not take apart. */
const PLAIN = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  ı: "i",
  ς: "σ",
  "’": "'",
};
/** Accents, and the vowel points of Hebrew and Arabic. */
const MARKS = /[\u0300-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]/g;
const [EXACT, EQUAL, START, INSIDE, WORDS, ELSEWHERE] = [0, 1, 2, 3, 4, 5];

/** @param {string} text */
const fold = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(MARKS, "")
    .replace(/\P{ASCII}/gu, (letter) => PLAIN[letter] ?? letter);

/** @param {string} typed */
function wordsOf(typed) {
  const words = fold(typed).match(/[^\s,:=]+/g);
  return words ?? [fold(typed)];
}

/** @type {(typed: string, text: string) => boolean} */
export const finds = (typed, text) => wordsOf(typed).every((word) => fold(text).includes(word));

/** @type {(data: InlineData, typed: string) => { found: number[], isNamed: boolean }} The closest first. */
export function searchNodes({ contents, columns }, typed) {
  const [sought, words] = [fold(typed), wordsOf(typed)];
  const values = columns.map((column) =>
    ["numeric", "binary"].includes(column.kind) ? [] : column.values.map(fold),
  );
  /** @param {string} text */
  const holdsAll = (text) => words.every((word) => text.includes(word));
  /** @param {string} name */
  function grade(name) {
    const folded = fold(name);
    if (folded === sought) return name.toLowerCase() === typed.toLowerCase() ? EXACT : EQUAL;
    if (folded.includes(sought)) return folded.startsWith(sought) ? START : INSIDE;
    return holdsAll(folded) ? WORDS : Infinity;
  }
  const grades = contents.nodes.map(({ id, label }, node) => {
    const best = Math.min(grade(id), grade(label));
    if (best < Infinity) return best;
    const held = columns.flatMap(({ cells }, at) => cells[node].map((value) => values[at][value]));
    return holdsAll([fold(id), fold(label), ...held].join("\n")) ? ELSEWHERE : Infinity;
  });
  const found = [...grades.keys()].filter((node) => grades[node] < Infinity);
  found.sort((a, b) => grades[a] - grades[b]);
  return { found, isNamed: grades[found[0]] <= EQUAL };
}
