// How well each landmark is found from its pins.

import { percent, whole } from "../core/format.js";
import { hint, table } from "../ui/tables.js";
import { landmarkLink } from "./parts.js";

/** @param {import("../core/types.js").RoleMap} map */
export const pinAccuracy = (map) => [
  hint(
    "The map was learned again with a fifth of the pins left out at a time. Recall is the part of a landmark’s pins that came back to it, and precision the part of those that came which were its own.",
  ),
  table(
    "How well each landmark is found",
    ["Landmark", "Pins", "Recall", "Precision"],
    (map.pins?.accuracy ?? []).map(({ landmark, pins, recall, precision }) => [
      landmarkLink(map.landmarks[landmark], map.landmarks),
      whole(pins),
      percent(recall),
      percent(precision),
    ]),
  ),
];
