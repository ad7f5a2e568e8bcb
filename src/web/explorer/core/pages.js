// Reads the whole of a list that the API gives in pages.

/**
 * @template Item
 * @param {(page: { limit: number, offset: number }) => Promise<{ total: number, items: Item[] }>} read
 */
export async function everyItem(read) {
  /** @type {Item[]} */
  const all = [];
  for (;;) {
    const { total, items } = await read({ limit: 10_000, offset: all.length });
    all.push(...items);
    if (all.length >= total || items.length === 0) return all;
  }
}
