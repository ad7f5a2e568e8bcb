// What this browser remembers. Where it cannot store, it remembers until the page is left.

/** @type {Map<string, unknown>} */
const unstored = new Map();

/** @param {string} name Two servers may share an origin under different prefixes. */
const slot = (name) => `netland-${name}:${location.pathname}`;

/** @type {(name: string, value: unknown) => void} Null forgets. */
export function remember(name, value) {
  try {
    if (value === null) localStorage.removeItem(slot(name));
    else localStorage.setItem(slot(name), JSON.stringify(value));
    unstored.delete(name);
  } catch {
    unstored.set(name, value);
  }
}

/** @type {(name: string) => any} */
export function recall(name) {
  if (unstored.has(name)) return unstored.get(name);
  try {
    return JSON.parse(localStorage.getItem(slot(name)) ?? "null");
  } catch {
    return null;
  }
}
