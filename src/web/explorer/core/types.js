// The explorer's names for the API's schemas.

/** @import { Item, Schema } from "../../types/operations.js" */

/** @typedef {Pick<Schema<"Problem">, "readings" | "table">} Ambiguity */
/** @typedef {Omit<Schema<"Problem">, "type" | keyof Ambiguity> & Partial<Ambiguity>} Problem */
/** @typedef {boolean | number | string | string[] | null} Value */
/** @typedef {Schema<"ColumnRecord">} Column */
/** @typedef {Schema<"Report">} Report */
/** @typedef {Schema<"Network">} Network */
/** @typedef {Omit<Schema<"Node">, "values"> & { values: Record<string, Value> }} NodeRow */
/** @typedef {Schema<"Job">} Job */
/** @typedef {Schema<"Landmark">} Landmark */
/** @typedef {Schema<"Road">} Road */
/** @typedef {Schema<"Drawing">} Drawing */
/** @typedef {Schema<"Trust">} Trust */
/** @typedef {Schema<"Fit">} Fit */
/** @typedef {Schema<"Map">} RoleMap */
/** @typedef {Item<"maps">} MapEntry */
/** @typedef {Item<"maps/{id}/lineage">} LineageEntry */
/** @typedef {Pick<Schema<"NodeRef">, "id" | "label">} NodeRef */
/** @typedef {Schema<"MapNode">} Located */
/** @typedef {Schema<"Trait"> & { has?: boolean }} Trait */
/** @typedef {Schema<"Keyword">} Keyword */
/** @typedef {Schema<"Member">} Member */
/** @typedef {Schema<"Degrees">} Degrees */
/** @typedef {Schema<"Profile">} Profile */
/** @typedef {Schema<"Explanation">} Explanation */
/** @typedef {Schema<"Region">} Region */
/** @typedef {Schema<"RegionRoad">} RegionRoad */
/** @typedef {Schema<"RegionFlow">} RegionFlow */
/** @typedef {Schema<"PlacedNode">} PlacedNode */
/** @typedef {Schema<"ShownNode">} ShownNode */
/** @typedef {Schema<"ViewportContents">} ViewportContents */
/** @typedef {Schema<"MarkedViewport">} MarkedViewport */

export {};
