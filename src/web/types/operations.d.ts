// Finds the operation that a path such as `maps/${id}/nodes` names, and so what it takes and gives.
// `npm run types` makes openapi.d.ts from the OpenAPI document.

import type { components, paths } from "./openapi.js";

/** The server writes a missing value as null, where the document also allows leaving it out. */
type Complete<T> = T extends object ? { [Key in keyof T]-?: Complete<T[Key]> } : T;

export type Schema<Name extends keyof components["schemas"]> = Complete<
  components["schemas"][Name]
>;

type SegmentFits<Given, Wanted> = Wanted extends `{${string}}`
  ? true
  : Given extends Wanted
    ? true
    : false;

type Fits<Given, Wanted> = Wanted extends `${infer Head}/${infer Tail}`
  ? Given extends `${infer GivenHead}/${infer GivenTail}`
    ? SegmentFits<GivenHead, Head> extends true
      ? Fits<GivenTail, Tail>
      : false
    : false
  : Given extends `${string}/${string}`
    ? false
    : SegmentFits<Given, Wanted>;

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

type Operation<Path extends string, M extends Method> = {
  [Route in keyof paths]: Fits<`/${Path}`, Route> extends true
    ? NonNullable<paths[Route][Lowercase<M>]>
    : never;
}[keyof paths];

/** Makes a path that the API lacks an error. */
export type Known<Path extends string, M extends Method> = [Operation<Path, M>] extends [never]
  ? "a path of the API"
  : Path;

type Json<Message> = Message extends { content: { "application/json": infer Body } } ? Body : never;

export type Answer<Path extends string, M extends Method = "GET"> =
  Operation<Path, M> extends { responses: infer Responses }
    ? Complete<Json<Responses[keyof Responses & (200 | 201 | 202)]>>
    : never;

export type Item<Path extends string> =
  Answer<Path> extends { items: (infer Each)[] } ? Each : never;

/** A parameter may be given as the text that it becomes, and null leaves it out. */
export type Query<Path extends string, M extends Method = "GET"> =
  Operation<Path, M> extends { parameters: { query?: infer Given } }
    ? { [Name in keyof Given]?: Given[Name] | string | null }
    : never;

export type Body<Path extends string, M extends Method> =
  Operation<Path, M> extends { requestBody?: infer Request } ? Json<NonNullable<Request>> : never;
