// The map in an exported report. The whole atlas is in the page, so it needs no server.

import { Camera } from "../ui/camera.js";
import { fill, h } from "../ui/dom.js";
import { interior } from "./interior.js";
import { placeLandmarks } from "./plane.js";
import { poses } from "./poses.js";
import { Terrain } from "./terrain.js";
import { regionPath } from "./region-path.js";
/** @import { ViewportContents } from "../core/types.js" */
/** @import { Dot, Patch } from "./terrain.js" */

const holder = /** @type {HTMLElement} */ (document.getElementById("atlas"));
/** @type {ViewportContents & { directed: boolean, node_spacing: number }} */
const atlas = JSON.parse(document.getElementById("atlas-data")?.textContent ?? "");
const terrain = new Terrain(atlas);
// A lone region fills the screen, wherever it lies in the whole atlas.
const ENLARGED = { position: [0.5, 0.5], radius: 0.3 };
const isLone = terrain.roots.length === 1;
const sites = terrain.roots.map(({ region }) => (isLone ? ENLARGED : region));
const growth = sites[0].radius / terrain.roots[0].region.radius;
/** @type {{ dot?: Dot, patch?: Patch }} */
let chosen = {};

/** @type {(patch: Patch) => Patch} */
const rootOf = (patch) => (patch.parent ? rootOf(patch.parent) : patch);

/** @type {(within: Patch, position: number[]) => number[]} */
function onSites(within, position) {
  const root = rootOf(within);
  const site = sites[terrain.roots.indexOf(root)];
  return position.map(
    (at, axis) => site.position[axis] + growth * (at - root.region.position[axis]),
  );
}

const view = () =>
  poses(sites, camera, (path) =>
    terrain.roots.indexOf(rootOf(/** @type {Patch} */ (terrain.patches.get(path)))),
  );

/** @param {Patch} patch */
const enlarged = (patch) => ({
  ...patch.region,
  ...{ position: onSites(patch, patch.region.position), radius: growth * patch.region.radius },
});

/** @param {Patch} patch */
const open = (patch) => camera.flyTo(view().ofRegion(enlarged(patch)));

function find() {
  const text = search.value.trim().toLowerCase();
  const names = terrain.dots.map(({ node }) => [node.label.toLowerCase(), node.id.toLowerCase()]);
  const exact = names.findIndex((both) => both.includes(text));
  const dot =
    terrain.dots[
      exact < 0 ? names.findIndex((both) => both.some((it) => it.includes(text))) : exact
    ];
  search.setCustomValidity(dot ? "" : "No node in this file has such a name.");
  if (!search.reportValidity()) return;
  chosen = { dot };
  const position = onSites(dot.leaf, /** @type {number[]} */ (dot.node.position));
  camera.flyTo(view().ofNode(position, enlarged(dot.leaf)));
}

function draw() {
  const { x, y, scale, width, height } = camera;
  camera.allowScale(view().mostScale(growth * atlas.node_spacing));
  const circles = placeLandmarks(sites, camera).map((circle) => ({
    ...{ x: scale * circle.x + x, y: scale * circle.y + y },
    r: scale * circle.r,
  }));
  // A lone region is seen as if from nearer, so that it is open from the start.
  terrain.look(circles, { width, height, scale: isLone ? 2 * scale : scale });
  const { dot, patch } = chosen;
  const ends = terrain.links.filter((pair) => dot && pair.includes(dot)).flat();
  inside.show({
    ...{ terrain, directed: atlas.directed, taken: trail.show(terrain, camera) },
    selected: patch?.region.path,
    spokes:
      dot && dot.leaf.open > 0.5 ? { from: dot, to: ends.filter((end) => end !== dot) } : null,
  });
}

const surface = h("div", { class: "surface close", tabindex: 0, "aria-label": "The atlas" });
const camera = new Camera(surface, new AbortController().signal, draw);
const inside = interior(surface, camera, {
  withRoots: true,
  onClick({ dot, patch }) {
    chosen = dot === chosen.dot && patch === chosen.patch ? {} : { dot, patch };
    draw();
  },
  onDoubleClick: open,
});
const trail = regionPath(open);
const search = h("input", {
  ...{ type: "search", placeholder: "Find a node", "aria-label": "Find a node" },
  onkeydown: (/** @type {KeyboardEvent} */ event) => void (event.key === "Enter" && find()),
});
fill(
  holder,
  h("div", { class: "map-stack" }, fill(surface, inside.canvas, inside.names), trail.element),
  h("div", { class: "atlas-controls" }, search, camera.controls()),
);
