// Reads and changes a selection, and asks the source which nodes it holds.

/** @import { Profile, Selection, Settings, Source } from "../../types/netland-map.js" */

/** @type {(chosen: Selection | string[] | string | null) => Selection} */
export function asSelection(chosen) {
  if (typeof chosen === "string") return { nodes: [chosen] };
  return tidy(Array.isArray(chosen) ? { nodes: chosen.map(String) } : (chosen ?? {}));
}

/** @type {(selection: Selection) => Selection} Without the parts that are empty. */
export const tidy = (selection) =>
  Object.fromEntries(
    Object.entries(selection).filter(([, part]) => (Array.isArray(part) ? part.length : part)),
  );

/** @type {(selection: Selection, part: "nodes" | "regions") => string | undefined} The one thing that is selected. */
export function sole(selection, part) {
  const isAlone = Object.keys(tidy(selection)).length === 1 && selection[part]?.length === 1;
  return isAlone ? selection[part]?.[0] : undefined;
}

/** @param {Selection} selection */
export const holdsNodes = ({ nodes = [], regions = [], lassos = [] }) =>
  nodes.length + regions.length + lassos.length > 0;

/** @param {Selection} selection Whether it is more than one node or region, which a ring can mark. */
export const isMany = (selection) =>
  holdsNodes(selection) && (sole(selection, "nodes") ?? sole(selection, "regions")) === undefined;

/** @type {(selection: Selection, id: string, isSelected: boolean) => Selection} */
export function withNodeToggled(
  { nodes = [], except = [], regions, lassos, steps },
  id,
  isSelected,
) {
  const others = (/** @type {string[]} */ ids) => ids.filter((other) => other !== id);
  if (!isSelected) {
    const added = except.includes(id) ? nodes : [...nodes, id];
    return tidy({ nodes: added, regions, lassos, steps, except: others(except) });
  }
  const isHeldOtherwise = Boolean(regions ?? lassos ?? steps);
  const rest = isHeldOtherwise ? { nodes, except: [...except, id] } : { nodes: others(nodes) };
  return tidy({ regions, lassos, steps, ...rest });
}

/** @type {(selection: Selection, path: string) => Selection} */
export function withRegionToggled({ regions = [], ...rest }, path) {
  const others = regions.filter((other) => other !== path);
  return tidy({
    ...{ ...rest, road: undefined },
    regions: others.length < regions.length ? others : [...regions, path],
  });
}

/** @type {(selection: Selection, more: Selection) => Selection} */
export const union = ({ regions = [], lassos = [], ...rest }, more) =>
  tidy({
    ...{ ...rest, road: undefined },
    regions: [...new Set([...regions, ...(more.regions ?? [])])],
    lassos: [...lassos, ...(more.lassos ?? [])],
  });

/** @param {Pick<Settings, "selection" | "filter">} settings As the API takes a selection. */
export const selectionBody = ({
  selection: { nodes, regions, lassos, steps, except },
  filter,
}) => ({
  ...{ nodes: nodes ?? [], regions, lassos, steps, except },
  filter,
});

/** @type {(source: Source, settings: Settings) => Promise<string[]>} */
export async function selectedIds(source, settings) {
  if (!holdsNodes(settings.selection)) return [];
  const request = { method: /** @type {const} */ ("POST"), json: selectionBody(settings) };
  return (await source.call(`maps/${source.map}/selection/nodes`, request)).ids;
}

/** @type {(source: Source, settings: Settings, signal?: AbortSignal) => Promise<Profile>} */
export const selectionProfile = (source, settings, signal) =>
  source.call(`maps/${source.map}/selection`, {
    ...{ method: "POST", signal },
    json: selectionBody(settings),
  });
