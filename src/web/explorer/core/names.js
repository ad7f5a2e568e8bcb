// Keeps landmarks' names apart where there is no room for the whole of them.

/** A beginning of up to this many characters is not worth cutting. */
const SHORT_START = 7;

/** @type {(name: string, other: string) => number} Where the word begins at which `name` parts from `other`. */
function parting(name, other) {
  let shared = 0;
  while (shared < name.length && name[shared] === other[shared]) shared += 1;
  return shared < name.length ? name.lastIndexOf(" ", shared) + 1 : 0;
}

/**
 * Parts a name before the word that tells it from the most similar of `others`, or else before its
 * brackets. The first part is the one to cut.
 * @type {(name: string, others?: string[]) => [shared: string, telling: string]}
 */
export function tellingPart(name, others = []) {
  let at = Math.max(0, ...others.map((other) => parting(name, other)));
  // One that ends alike is told apart only by an earlier word, which must stay in sight too.
  const ending = name.slice(at);
  for (const other of others.filter((each) => each.endsWith(ending))) {
    const earlier = parting(name, other);
    if (earlier > SHORT_START) at = Math.min(at, earlier);
  }
  if (at === 0 && others.length === 0) at = name.indexOf(" (") + 1;
  if (at <= SHORT_START) at = 0;
  return [name.slice(0, at), name.slice(at)];
}

/** A closed menu shows about this many characters of what two names share. */
const LONGEST_SHARED = 16;

/**
 * Landmarks as a menu lists them. Those that users have named alike are numbered.
 * @type {(landmarks: { index: number, name: string }[]) => [index: number, text: string][]}
 */
export function menuChoices(landmarks) {
  const names = landmarks.map(({ name }) => name);
  const texts = names.map((name) => {
    const [shared, telling] = tellingPart(name, names);
    const letters = [...shared];
    if (letters.length <= LONGEST_SHARED + 4) return name;
    return `${letters.slice(0, LONGEST_SHARED).join("").trimEnd()}… ${telling}`;
  });
  /** @type {(all: string[], place: number) => boolean} */
  const isAlone = (all, place) => all.indexOf(all[place]) === all.lastIndexOf(all[place]);
  return landmarks.map(({ index, name }, place) => {
    if (isAlone(texts, place)) return [index, texts[place]];
    return [index, isAlone(names, place) ? name : `#${index} ${name}`];
  });
}
