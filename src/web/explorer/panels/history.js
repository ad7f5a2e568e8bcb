// A node's landmarks from period to period.

import { EVERY_ITEM, call } from "../core/api.js";
import { counted, whole } from "../core/format.js";
import { h } from "../ui/dom.js";
import { deferred } from "../ui/states.js";
import { hint, section } from "../ui/tables.js";
import { colorOf, nameOf } from "../map/parts.js";
import { allPeriods, changeList } from "../map/periods.js";
/** @import { RoleMap } from "../core/types.js" */

/** @type {(map: RoleMap, id: string, signal: AbortSignal) => HTMLElement | null} */
export const nodeHistory = (map, id, signal) =>
  map.history &&
  section(
    "Its history",
    deferred(signal, async () => {
      const query = { id, limit: EVERY_ITEM };
      const [periods, history, changes] = await Promise.all([
        allPeriods(map, signal),
        call(`maps/${map.id}/history`, { query, signal }),
        call(`maps/${map.id}/changes`, { query, signal }),
      ]);
      const [{ landmarks }] = history.items;
      const cells = landmarks.map((landmark, period) =>
        h("i", {
          class: landmark === null ? "absent" : null,
          style: { "--color": colorOf(map, landmark) },
          title: `${periods[period].label}: ${landmark === null ? "no link" : nameOf(map, landmark)}`,
        }),
      );
      const present = landmarks.filter((landmark) => landmark !== null).length;
      const summary = `It has links in ${whole(present)} of ${counted(landmarks.length, "period")}${changes.total ? "" : ", and never changes landmark"}.`;
      return [
        h(
          "div",
          { class: "history-strip" },
          h("div", { role: "img", "aria-label": summary }, cells),
          h("small", {}, periods[0].label),
          h("small", {}, periods[periods.length - 1].label),
        ),
        hint(summary),
        changeList(
          map,
          changes.items.toSorted((a, b) => a.period - b.period),
          false,
        ),
      ];
    }),
  );
