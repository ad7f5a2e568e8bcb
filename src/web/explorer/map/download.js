// An export is fetched and then saved, so that a key never enters a URL.

import { request } from "../core/api.js";
import { h } from "../ui/dom.js";
/** @import { Context } from "./store.js" */

const RELEASE_MS = 60_000;

/** @param {Response} response The name that the server gives, as RFC 6266 spells it. */
function fileName(response) {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = /filename\*=utf-8''([^;]+)/i.exec(header)?.[1];
  return encoded ? decodeURIComponent(encoded) : /filename="([^"]+)"/.exec(header)?.[1];
}

/** @type {(response: Response, fallbackName: string) => Promise<void>} */
export async function save(response, fallbackName) {
  const address = URL.createObjectURL(await response.blob());
  h("a", { href: address, download: fileName(response) ?? fallbackName }).click();
  setTimeout(() => URL.revokeObjectURL(address), RELEASE_MS);
}

/** @type {(context: Context, query: { format: string, content?: string, region?: string, type?: string, layers?: boolean, period?: number }) => Promise<void>} */
export async function download({ map, network }, query) {
  const response = await request(`maps/${map.id}/export`, { query });
  await save(response, `${network.name}-${query.content ?? "map"}.${query.format}`);
}
