// The part of an atlas that is loaded, and how it looks from where the camera is. A region is first a
// plain disc, then shows the pattern of its contents, and at last opens and becomes their ground.

import { clamp, phase, sum } from "../core/numbers.js";
import { deepened, groupColors } from "./colors.js";
import { distance } from "./geometry.js";
/** @import { MarkedViewport, Region, RegionRoad, ShownNode, ViewportContents } from "../core/types.js" */
/** @import { Circle, Point, Size } from "./geometry.js" */

/**
 * A region on the screen. `shown`, `texture`, `glimpse` and `open` go from 0 to 1.
 * @typedef {object} PatchState
 * @property {Region} region
 * @property {Patch | undefined} parent
 * @property {number} depth
 * @property {number} opensAt The radius at which it begins to open.
 * @property {number} shown How far its parent is open.
 * @property {number} texture How clearly the pattern of its contents shows, though its parent be closed.
 * @property {number} glimpse How clearly its best linked nodes show.
 * @property {number} open
 * @property {boolean} inView
 * @property {boolean} filled Whether any of its contents are loaded.
 * @property {number} mostLinks Of any of its nodes.
 * @property {MarkedViewport["tallies"][number]} [tally]
 * @property {number} part Of its members, those that are selected, or else that the filter keeps.
 */
/** @typedef {Circle & PatchState} Patch */
/**
 * A featured node is selected or else kept by the filter.
 * @typedef {Circle & { node: ShownNode, leaf: Patch, color: string, opacity: number, inView: boolean, isHidden: boolean, isFeatured: boolean }} Dot
 */
/** @typedef {{ color?: string, filter?: object, selection?: { steps?: number } }} Marking What was asked for. */
/** @typedef {{ road: RegionRoad, from: Patch, to: Patch, width: number, opacity: number }} Street */

/** A region whose radius has fewer pixels shows nothing of its contents… */
export const TEXTURE_RADIUS = 11;
/** …and below this none of its nodes and roads. */
export const GLIMPSE_RADIUS = 24;
/** The nodes that a leaf of that radius shows, as the API counts them. */
const GLIMPSE_NODES = 5;
/** A region is fully open at this many times the radius at which it began to open… */
const OPENING = 1.3;
/** …and its children begin no sooner than at this many. */
const NEXT_LEVEL = 1.5;
/** A region fills the screen when its radius is this part of the shorter side. Its children are still closed then. */
export const FILL = 0.42;
/** The distance between nodes in a leaf of radius 1 that holds one. */
export const NODE_SPACING = 1.63;
/** The API lists the nodes that stand out at any scale, if they are no more than this. */
export const MOST_FEATURED = 2000;
/** A road fades only this far between two leaves, whose nodes' links may lead out of sight. */
const LAST_ROAD = 0.3;

/** @type {(circle: Circle, screen: Size, margin?: number) => boolean} */
export const isInView = ({ x, y, r }, { width, height }, margin = 0) =>
  (x - clamp(x, 0, width)) ** 2 + (y - clamp(y, 0, height)) ** 2 < (r + margin) ** 2;

/** @type {(region: Pick<Region, "size" | "children">, screen: Size) => number} Few nodes need less room. */
function roomToOpen({ size, children }, { width, height }) {
  const usual = clamp(0.16 * Math.min(width, height), 60, 120);
  return children > 0 ? usual : clamp(13 * Math.sqrt(size), 0.45 * usual, usual);
}

export class Terrain {
  /** @type {Map<string, Patch>} Parents before their children. */
  patches = new Map();
  /** @type {Patch[]} */
  roots = [];

  /**
   * @param {ViewportContents & Partial<MarkedViewport>} contents
   * @param {Marking} marking
   */
  constructor(contents, marking) {
    const { regions, roads, nodes, links, truncated, tallies, marks, values = [] } = contents;
    this.marking = marking;
    /** The values that colour the nodes. */
    this.values = values;
    /** By group; null while the nodes have their regions' colours. */
    this.colors = marking.color ? groupColors(values.length, Boolean(contents.ordered)) : null;
    /** Whether some nodes stand out from the rest. */
    this.isNarrowed = Boolean(marking.selection ?? marking.filter);
    for (const [index, region] of regions.entries()) {
      const [parent, tally] = [this.patches.get(region.parent ?? ""), tallies?.[index]];
      const kept = sum(tally?.groups ?? []);
      const standing = marking.selection ? (tally?.selected ?? 0) : kept;
      const patch = {
        ...{ region, parent, depth: parent ? parent.depth + 1 : 0, x: 0, y: 0, r: 0, opensAt: 0 },
        ...{ shown: 0, texture: 0, glimpse: 0, open: 0, inView: false, filled: false },
        ...{ mostLinks: 1, tally, part: tally ? standing / Math.max(1, kept + tally.hidden) : 1 },
      };
      this.patches.set(region.path, patch);
      if (parent) parent.filled = true;
      else this.roots.push(patch);
    }
    /** @param {string | null} path */
    const at = (path) => /** @type {Patch} */ (this.patches.get(path ?? ""));
    /** @type {Street[]} */
    this.streets = roads.map((road) => ({
      ...{ road, from: at(road.source), to: at(road.target) },
      ...{ width: 0, opacity: 0 },
    }));
    /** @type {Dot[]} The best linked first. */
    this.dots = nodes.map((node, index) => {
      const leaf = at(node.path);
      leaf.filled = true;
      leaf.mostLinks = Math.max(leaf.mostLinks, node.degree);
      const { group = 0, selected = false } = marks?.[index] ?? {};
      return {
        ...{ node, leaf, color: this.colors?.[group ?? 0] ?? deepened(leaf.region.color) },
        ...{ x: 0, y: 0, r: 0, opacity: 0, inView: false, isHidden: group === null },
        isFeatured: marking.selection ? selected : this.isNarrowed && group !== null,
      };
    });
    const standing = this.roots.map(({ tally }) =>
      marking.selection ? (tally?.selected ?? 0) : sum(tally?.groups ?? []),
    );
    /** For each landmark, how many of its members stand out; null if all do. */
    this.standing = this.isNarrowed ? standing : null;
    /** Whether those are few enough to be drawn at any distance. */
    this.isFeatureComplete = this.isNarrowed && sum(standing) <= MOST_FEATURED;
    this.links = links.map(([source, target]) => [this.dots[source], this.dots[target]]);
    this.dots.sort((a, b) => b.node.degree - a.node.degree);
    this.truncated = truncated;
  }

  /**
   * Moves everything to its place on the screen.
   * @param {Circle[]} circles The roots, on the screen.
   * @param {Size & { scale: number }} screen
   */
  look(circles, screen) {
    const filling = FILL * Math.min(screen.width, screen.height);
    this.roots.forEach((root, index) => {
      const { x, y, r } = circles[index];
      // However large a landmark is, the whole map shows it closed.
      Object.assign(root, { x, y, r, shown: 1, opensAt: (1.15 * r) / screen.scale });
    });
    for (const patch of this.patches.values()) {
      const { parent, region } = patch;
      if (parent) {
        const part = region.radius / parent.region.radius;
        putIn(parent, region.position, patch);
        patch.r = part * parent.r;
        patch.shown = parent.open;
        patch.opensAt = part * Math.max(NEXT_LEVEL * parent.opensAt, filling);
      }
      patch.opensAt = Math.max(patch.opensAt, roomToOpen(region, screen));
      patch.open = patch.shown * phase(patch.r, patch.opensAt, OPENING * patch.opensAt);
      const large = phase(patch.r, GLIMPSE_RADIUS, OPENING * GLIMPSE_RADIUS);
      patch.glimpse = patch.filled ? patch.shown * large : 0;
      const hasPattern = patch.filled || region.children === 0;
      const least = this.colors ? GLIMPSE_RADIUS : TEXTURE_RADIUS;
      const seen = hasPattern ? phase(patch.r, least, OPENING * least) : 0;
      patch.texture = (parent?.texture ?? 1) * seen;
      patch.inView = isInView(patch, screen);
    }
    for (const street of this.streets) lookAtStreet(street);
    for (const dot of this.dots) lookAtDot(dot, screen, this);
  }

  /** @param {Point} point The regions that hold it and can be told apart, from the landmark down. */
  patchesAt(point) {
    return [...this.patches.values()].filter(
      (patch) => patch.shown > 0.5 && distance(patch, point) <= patch.r,
    );
  }

  /** @type {(point: Point, slack: number) => Dot | undefined} */
  dotAt = (point, slack) => {
    /** @param {Dot} dot */
    const gap = (dot) => distance(dot, point) - dot.r;
    const near = this.dots.filter(
      (dot) => dot.opacity > 0.5 && dot.leaf.open > 0.5 && gap(dot) <= slack,
    );
    return near.sort((a, b) => gap(a) - gap(b))[0];
  };
}

/** @type {(from: Patch, to: Patch) => number} A road gives way to finer ones when both its ends have opened. */
export function roadOpacity(from, to) {
  const areLeaves = from !== to && from.region.children + to.region.children === 0;
  const replaced = (areLeaves ? 1 - LAST_ROAD : 1) * Math.min(from.open, to.open);
  return Math.min(from.shown, to.shown) * (1 - replaced);
}

/** @param {Street} street */
function lookAtStreet(street) {
  const { road, from, to } = street;
  street.opacity = from.inView || to.inView ? roadOpacity(from, to) : 0;
  const widest = clamp(0.025 * (from.parent?.r ?? Infinity), 3, 10);
  street.width = clamp(widest * road.width, 1, Math.max(1, 0.6 * Math.min(from.r, to.r)));
}

/** @type {(holder: Patch, position: number[], point: Point) => void} In place, since a frame does it thousands of times. */
function putIn({ x, y, r, region }, position, point) {
  point.x = x + ((position[0] - region.position[0]) * r) / region.radius;
  point.y = y + ((position[1] - region.position[1]) * r) / region.radius;
}

/** @type {(dot: Dot, screen: Size, terrain: Terrain) => void} As a leaf grows, ever less linked nodes fade in. */
function lookAtDot(dot, screen, { colors, isFeatureComplete }) {
  const { node, leaf } = dot;
  const room = GLIMPSE_NODES * (leaf.r / GLIMPSE_RADIUS) ** 2;
  // Until it opens, a coloured leaf shows the mix of all its members, which a few would belie.
  dot.opacity =
    (colors || isFeatureComplete ? leaf.open : leaf.glimpse) * clamp(8 * (1 - node.rank / room));
  if (dot.isHidden) dot.opacity = 0;
  else if (dot.isFeatured && isFeatureComplete) dot.opacity = 1;
  const spacing = (NODE_SPACING * leaf.r) / Math.sqrt(Math.max(12, leaf.region.size));
  const size = Math.min(0.4 * spacing, 5 + 0.12 * spacing, 16);
  const least = dot.isFeatured ? 2 : 1.3;
  dot.r = Math.max(least, size * (0.4 + 0.6 * Math.sqrt(node.degree / leaf.mostLinks)));
  putIn(leaf, /** @type {number[]} */ (node.position), dot);
  dot.inView = dot.opacity > 0 && isInView(dot, screen);
}
