// A card that says what is selected. A page with a panel of its own hides it, and it then asks for nothing.

import { counted, nodeName, percent } from "../core/format.js";
import { roadKey } from "../map/ranking.js";
import { roadFigures, roadName } from "../map/road-words.js";
import { fill, h, refill, succession } from "../ui/dom.js";
import { button, iconButton } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { holdsNodes, selectionProfile, sole } from "./selection.js";
/** @import { Profile } from "../../types/netland-map.js" */
/** @import { Terrain } from "../atlas/terrain.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Maps } from "./maps.js" */
/** @import { Loaded } from "./sources.js" */
/** @import { Host } from "./view.js" */

const MOST_TRAITS = 3;

/** @param {Profile} profile */
function traitList({ traits }) {
  const common = traits.filter(({ inside, outside }) => (inside ?? 0) > (outside ?? 0));
  const rows = common
    .slice(0, MOST_TRAITS)
    .map(({ column, value, inside, outside }) =>
      h(
        "li",
        {},
        h("span", {}, value === null ? column : [h("small", {}, `${column} `), value]),
        h("span", { class: "numeric" }, percent(inside), h("small", {}, ` / ${percent(outside)}`)),
      ),
    );
  const heading = h("li", {}, h("small", {}, "Sets it apart"), h("small", {}, "here / elsewhere"));
  return rows.length > 0 && h("ul", {}, heading, rows);
}

/**
 * @param {Host} host
 * @param {Maps} maps
 * @param {AbortSignal} signal
 * @param {(destination: import("../../types/netland-map.js").Destination) => void} flyTo
 */
export function details(host, maps, signal, flyTo) {
  const nextSignal = succession(signal);
  const element = h("section", {
    ...{ class: "details card", part: "details", tabindex: -1 },
    "aria-label": "What is selected",
  });
  let described = "";

  /** @type {(title: string, ...body: Child[]) => unknown} */
  const show = (title, ...body) =>
    refill(
      element,
      h(
        "header",
        {},
        h("strong", {}, title),
        iconButton("close", "Clear the selection", () =>
          host.change({ selection: {}, marker: null }),
        ),
      ),
      ...body,
    );

  /** @type {(id: string, chosen: number) => HTMLElement} */
  function neighborhood(id, chosen) {
    const buttons = ["One step", "Two steps"].map((text, at) => {
      const selection = { nodes: [id], ...(chosen !== at + 1 && { steps: at + 1 }) };
      function onclick() {
        host.change({ selection, marker: id });
        flyTo(selection.steps ? { selection } : id);
      }
      return button({ "aria-pressed": chosen === at + 1, "data-focus": text, onclick }, text);
    });
    return h("div", { class: "row", role: "group" }, h("small", {}, "Neighbours"), buttons);
  }

  /** @type {(from: Loaded, terrain: Terrain | null, current: AbortSignal) => Promise<unknown>} */
  async function describe({ map, call }, terrain, current) {
    const settings = host.settings();
    const { selection } = settings;
    const road = map.roads.find((each) => roadKey(each) === selection.road);
    if (road) return show(roadName(map, road), h("p", {}, roadFigures(road)));
    if (!holdsNodes(selection)) return fill(element);

    const profile = await selectionProfile({ map: map.id, call }, settings, current);
    current.throwIfAborted();
    const [path, [node]] = [sole(selection, "regions"), profile.hubs];
    const centre = sole({ ...selection, steps: 0 }, "nodes");
    const steps = centre !== undefined && neighborhood(centre, selection.steps ?? 0);
    if (node && sole(selection, "nodes") !== undefined) {
      const home = map.landmarks[node.landmark ?? -1]?.name ?? "No landmark";
      return show(nodeName(node), h("p", {}, `${home} · ${counted(node.degree, "link")}`), steps);
    }
    const landmark = map.landmarks.find(({ index }) => String(index) === path);
    const name = (landmark ?? terrain?.patches.get(path ?? "")?.region)?.name;
    const zoom =
      landmark?.zoom_gain != null &&
      button({ onclick: () => maps.zoom(landmark.index) }, icon("divide"), "Zoom in");
    const sentence = h("p", {}, profile.sentence);
    return show(
      name ?? `${counted(profile.size, "node")} selected`,
      sentence,
      traitList(profile),
      zoom,
      steps,
    );
  }

  return {
    element,
    /** @param {Terrain | null} terrain */
    update(terrain) {
      const { selection, filter } = host.settings();
      const subject = JSON.stringify([maps.shown?.map.id, selection, filter]);
      if (subject === described || !maps.shown || !maps.isCurrent) return;
      if (getComputedStyle(element).display === "none") return;
      described = subject;
      const current = nextSignal();
      describe(maps.shown, terrain, current).catch(
        (error) => current.aborted || show("No description", h("p", {}, error.message)),
      );
    },
  };
}
