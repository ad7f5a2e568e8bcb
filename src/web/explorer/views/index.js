// The tabs of a map's page, by their names in the address.

import { attributesView } from "./attributes.js";
import { compareView } from "./compare.js";
import { divisionsView } from "./divisions.js";
import { fitView } from "./fit.js";
import { graphView } from "./graph.js";
import { placeView } from "./place.js";
import { linksView } from "./links.js";
import { mapView } from "./map.js";
import { roadsView } from "./roads.js";
import { scatterView } from "./scatter.js";
import { timeView } from "./time.js";
import { trustView } from "./trust.js";
/** @import { Context, View } from "../map/store.js" */

/**
 * @typedef {object} Tab
 * @property {string} title
 * @property {(context: Context, signal: AbortSignal) => View} make
 * @property {(context: Pick<Context, "map">) => boolean} [offered] Whether this map has the tab. Most always do.
 */

/** @type {Record<string, Tab>} */
export const VIEWS = {
  "": { title: "Map", make: mapView },
  time: { title: "Time", make: timeView, offered: ({ map }) => !!map.history },
  roads: { title: "Roads", make: roadsView },
  links: { title: "Links", make: linksView },
  attributes: { title: "Attributes", make: attributesView },
  locations: { title: "Locations", make: scatterView },
  network: { title: "Network", make: graphView },
  compare: { title: "Compare", make: compareView },
  place: { title: "Place", make: placeView },
  divisions: { title: "Divisions", make: divisionsView },
  fit: { title: "Fit", make: fitView },
  trust: { title: "Trust", make: trustView },
};
