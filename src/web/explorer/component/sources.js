// Where the element's data comes from: a server, or whoever answers its messages.

/** @import * as Api from "../../types/netland-map.js" */
/** @import { RoleMap } from "../core/types.js" */

/**
 * A source with its map at hand. Its calls are checked against the OpenAPI document.
 * @typedef {{ map: RoleMap, call: typeof import("../core/api.js").call }} Loaded
 */

const MAP_ADDRESS = /^([^#]*?\/)(?:#\/)?maps\/([\w-]+(?:\/latest)?)\/?(?:\?(.*))?$/;
/** A channel gives no sign that its other end has gone, and a notebook's kernel may be busy for long. */
const PATIENCE_MS = 120_000;

/** @param {Api.Problem} problem */
export const refusal = (problem) => Object.assign(new Error(problem.detail), { problem });

/** @type {(error: unknown) => Partial<Api.Problem>} */
export const problemOf = (error) => Object(error).problem ?? {};

/** @param {Api.Request["query"]} query */
const given = (query = {}) =>
  Object.fromEntries(
    Object.entries(query).flatMap(([name, value]) => (value == null ? [] : [[name, `${value}`]])),
  );

/** @type {typeof Api.httpSource} */
export function httpSource(address, key) {
  const [, base, map, parameters] =
    MAP_ADDRESS.exec(new URL(address, globalThis.document?.baseURI).href) ?? [];
  if (!map) throw new Error("src is no map's address. Give one such as https://host/maps/ID.");
  key ??= new URLSearchParams(parameters).get("key");
  return {
    map,
    async call(path, { method, query, json, signal } = {}) {
      const url = Object.assign(new URL(path, base), { search: new URLSearchParams(given(query)) });
      const headers = {
        ...(key && { Authorization: `Bearer ${key}` }),
        ...(json && { "Content-Type": "application/json" }),
      };
      const body = json && JSON.stringify(json);
      const response = await fetch(url, { method, headers, body, signal }).catch(() => {
        signal?.throwIfAborted();
        const cure = key ? "" : " A page on another site needs a share's key.";
        throw refusal({ status: 0, code: "unreachable", detail: `${base} did not answer.${cure}` });
      });
      if (response.ok) return response.json();
      const { status } = response;
      const problem = await response.json().catch(() => null);
      const detail = `${base} answered with status ${status}.`;
      throw refusal({ status, code: "unexpected_answer", detail, ...problem });
    },
  };
}

/** @type {typeof Api.messageSource} */
export function messageSource(map, channel) {
  /** @type {Map<string, (reply: { answer?: unknown, problem?: Api.Problem }) => void>} */
  const waiting = new Map();
  // Several views may share a channel, and each hears every reply.
  const sender = Math.random().toString(36).slice(2);
  let count = 0;
  channel.listen((reply) => waiting.get(reply.id)?.(reply));
  return {
    map,
    call: (path, { method = "GET", query, json, signal } = {}) =>
      new Promise((resolve, reject) => {
        const id = `${sender}-${count++}`;
        const detail = "No answer came. In a notebook, check that the kernel runs and is idle.";
        const problem = { status: 0, code: "unreachable", detail };
        const timer = setTimeout(() => waiting.get(id)?.({ problem }), PATIENCE_MS);
        waiting.set(id, (reply) => {
          clearTimeout(timer);
          waiting.delete(id);
          if (signal?.aborted) reject(signal.reason);
          else if (reply.problem) reject(refusal(reply.problem));
          else resolve(reply.answer);
        });
        channel.send({ id, method, path, query: given(query), json });
      }),
  };
}
