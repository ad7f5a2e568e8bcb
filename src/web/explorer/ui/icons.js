// Line icons on a grid of 20 by 20.

import { svg } from "./dom.js";

const PATHS = {
  alert: "M10 3 18 17H2zM10 8.5v3.5M10 14.5v.1",
  arrow: "M4 10h12M11 5l5 5-5 5",
  back: "M12 5l-5 5 5 5",
  code: "M7 6l-4 4 4 4M13 6l4 4-4 4",
  close: "M5 5l10 10M15 5 5 15",
  divide: "M2.5 10a7.5 7.5 0 1 0 15 0 7.5 7.5 0 1 0-15 0M6.5 10h7M10 6.5v7",
  download: "M10 3v10M6 9l4 4 4-4M4 17h12",
  filter: "M3 4.5h14l-5.5 6.5v5l-3-1.5V11z",
  forward: "M8 5l5 5-5 5",
  frame: "M4 8V4h4M12 4h4v4M16 12v4h-4M8 16H4v-4",
  lasso:
    "M6.5 13.2C4.4 12.3 3 10.7 3 8.8 3 6 6.1 3.8 10 3.8s7 2.2 7 5-3.1 5-7 5c-.6 0-1.2 0-1.7-.2M7.5 12a1.5 1.5 0 1 0 .01 0M7.2 15c0 1.5-.9 2.5-2.5 2.5",
  layers: "M7 4.5h6M3.5 10h13M5.5 15.5h9",
  minus: "M5 10h10",
  moon: "M16.5 12A7 7 0 1 1 8 3.5a6 6 0 0 0 8.5 8.5z",
  pause: "M7 4.5v11M13 4.5v11",
  pencil: "M4 16l1-4 8-8 3 3-8 8zM11.5 5.5l3 3",
  pin: "M10 18c-3-4-5-6.5-5-10a5 5 0 0 1 10 0c0 3.5-2 6-5 10zM10 7.5v.5",
  play: "M6 4l10 6-10 6z",
  plus: "M5 10h10M10 5v10",
  search: "M3.5 9a5.5 5.5 0 1 0 11 0 5.5 5.5 0 1 0-11 0M13 13l4 4",
  trash: "M4 6h12M8 6V3.5h4V6M5.5 6l1 11h7l1-11",
  upload: "M10 13V3M6 7l4-4 4 4M4 17h12",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export const icon = (name) =>
  svg(
    "svg",
    { class: "icon", viewBox: "0 0 20 20", "aria-hidden": true },
    svg("path", { d: PATHS[name] }),
  );
