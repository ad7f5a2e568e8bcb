// The names of regions and nodes. The most important take their room first, and the rest wait for a closer look.

import { nodeName } from "../core/format.js";
import { sum } from "../core/numbers.js";
import { assign, svg } from "../ui/dom.js";
import { clearance, coordinates, overlap } from "./geometry.js";
import { layer } from "./layer.js";
import { LINE_HEIGHT, block } from "./text.js";
/** @import { Box, Size } from "./geometry.js" */
/** @import { Dot, Patch, Terrain } from "./terrain.js" */

/** @typedef {Box & { key: string, kind: string, lines: string[], size: number }} Caption */

const GAP = 3;
const LEAST_RADIUS = 9;
const NODE_TEXT_SIZE = 11;
/** More would take too long to draw, and leave nothing to see between them. */
const MOST_CAPTIONS = 140;
const MOST_TRIED = 900;
/** Of nodes that are selected, or kept by a filter. Of a neighbourhood, any that find room are named. */
const MOST_NAMED_FROM_AFAR = 60;

/** @param {Patch} patch @returns {Caption[]} An open region's name straddles its rim. */
function heading({ region, x, y, r }) {
  const text = block(region.name, 13, 260, 1);
  const caption = { ...text, key: region.path, kind: "heading" };
  return [y - r, y + r].map((rim) => ({ ...caption, x, y: rim }));
}

/** @param {Patch} patch @returns {Caption[]} A closed region's name lies on it. */
function title({ region, x, y, r }) {
  const size = r < 26 ? 11 : r < 48 ? 12 : r < 80 ? 14 : 16;
  return [block(region.name, size, 9 * size, 3), block(region.name, size, 6.5 * size, 3)]
    .filter(({ width }) => width < 2 * r + 64)
    .map((text) => ({ ...text, key: region.path, kind: "title", x, y }));
}

/** @param {Dot} dot @returns {Caption[]} */
function nameTag({ node, x, y, r }) {
  const text = block(nodeName(node), NODE_TEXT_SIZE, 150, 1);
  const caption = { ...text, key: node.id, kind: "node" };
  return [1, -1].map((side) => ({ ...caption, x, y: y + side * (r + text.height / 2) }));
}

/**
 * @param {Terrain} terrain
 * @param {Size} screen
 * @param {{ taken: Box[], pinned?: string }} around `taken` holds other text.
 */
export function placeCaptions(terrain, { width, height }, { taken, pinned }) {
  const boxes = [...taken];
  /** @type {Caption[]} */
  const placed = [];
  /** @param {Box} box */
  const isFree = (box) =>
    Math.abs(box.x - width / 2) <= (width - box.width) / 2 &&
    Math.abs(box.y - height / 2) <= (height - box.height) / 2 &&
    !boxes.some((other) => overlap(box, other, GAP));
  /** @param {Caption[]} choices */
  function place(choices) {
    const chosen = choices.find(isFree);
    if (!chosen) return;
    boxes.push(chosen);
    placed.push(chosen);
  }

  const patches = [...terrain.patches.values()]
    .filter(({ inView, shown, parent }) => inView && shown > 0.5 && parent)
    .sort((a, b) => b.r - a.r);
  const closed = patches.filter(({ open }) => open < 0.5);
  for (const patch of patches) {
    if (placed.length >= MOST_CAPTIONS || patch.r < LEAST_RADIUS) break;
    /** @param {Box} box Over the middle of another disc, it could be taken for that one's name. */
    const isPlain = (box) =>
      !closed.some((other) => other !== patch && clearance(box, other) < -0.7 * other.r);
    place((patch.open < 0.5 ? title(patch) : heading(patch)).filter(isPlain));
  }
  const isFew = sum(terrain.standing ?? [Infinity]) <= MOST_NAMED_FROM_AFAR;
  const dots = terrain.dots
    .filter((dot) => dot.inView && dot.opacity > 0.5 && (dot.isFeatured || !terrain.isNarrowed))
    .filter(({ leaf }) => isFew || terrain.marking.selection?.steps || leaf.open > 0.5)
    .slice(0, MOST_TRIED);
  /** @type {Dot[]} */
  const named = [];
  for (const dot of dots) {
    if (placed.length >= MOST_CAPTIONS) break;
    if (dot.node.id === pinned) continue;
    // Names keep apart, or they would hide the nodes and could belong to any of them.
    const spread = { x: dot.x, y: dot.y, width: 40, height: 26 };
    if (named.some((other) => overlap(spread, { ...spread, x: other.x, y: other.y }, 0))) continue;
    const count = placed.length;
    place(nameTag(dot));
    if (placed.length > count) named.push(dot);
  }
  return placed;
}

export const captionLayer = () =>
  layer(
    "captions",
    (/** @type {Caption} */ { kind, key, size, lines }) => JSON.stringify([kind, key, size, lines]),
    ({ kind, lines, size, width, height }) => {
      const plate = { x: -width / 2, y: -height / 2, width, height, rx: height / 2 };
      const element = svg(
        "g",
        { class: `caption ${kind}`, "font-size": size },
        kind === "heading" && svg("rect", plate),
        lines.map((line, row) =>
          svg("text", { y: (row - (lines.length - 1) / 2) * LINE_HEIGHT * size }, line),
        ),
      );
      return {
        element,
        update: (caption) =>
          assign(element, {
            transform: `translate(${coordinates(caption)})`,
          }),
      };
    },
  );
