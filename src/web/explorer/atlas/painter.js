// Paints a terrain on a canvas: regions, the roads between them, nodes and their links.

import { clamp } from "../core/numbers.js";
import { blend } from "./colors.js";
import { bearing, step } from "./geometry.js";
import { outline, paintRegion } from "./ground.js";
import { roadPaths } from "./roads.js";
/** @import { Circle, Point, Size } from "./geometry.js" */
/** @import { Patch, Street, Terrain } from "./terrain.js" */

/**
 * What stands out from the rest.
 * @typedef {object} Emphasis
 * @property {string | null} [selected] A region's path.
 * @property {Patch} [hovered]
 * @property {string} [node] The id of the node whose links stand out.
 * @property {{ from: Point, to: Point[] } | null} [spokes] All the links of the pinned node, loaded or not.
 * @property {boolean} [roadless] Leaves out roads and links.
 */

/** The opacities of roads. One that leaves its parent crosses what it has nothing to do with. */
const [SIBLINGS, COUSINS] = [0.65, 0.3];
const DIMMED = 0.25;

/** @type {(street: Street, directed: boolean) => { line: Path2D, head: Path2D }} */
function streetPaths({ from, to, width }, directed) {
  // A loop lies along its parent's rim, where it is least in the way.
  const along = from.parent ? bearing(from.parent, from) + 1.4 : -Math.PI / 2;
  const bend = from === to ? along : directed ? 0.14 : 0.06;
  /** @type {(end: Patch, far: Patch) => Circle} The shallower end is painted first, so it hides nothing. */
  const stop = (end, far) =>
    end.depth < far.depth ? { ...step(end, bearing(end, far), end.r), r: 0 } : end;
  const { line, head } = roadPaths(stop(from, to), stop(to, from), { width, bend }, directed);
  return { line: new Path2D(line), head: new Path2D(head) };
}

export class Painter {
  #pen;
  /** @type {import("./ground.js").Easel & { weak: string, strong: string }} */
  #easel;
  /** @type {{ street: Street, line: Path2D }[]} */
  #painted = [];

  /** @param {HTMLCanvasElement} canvas Its style gives the colours. */
  constructor(canvas) {
    this.#pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.#easel = this.#easelFor({ width: 0, height: 0 });
  }

  /** @param {Size} screen */
  clear({ width, height }) {
    const { canvas } = this.#pen;
    const [across, down] = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down)
      Object.assign(canvas, { width: across, height: down });
    this.#pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.#pen.clearRect(0, 0, width, height);
    [this.#easel, this.#painted] = [this.#easelFor({ width, height }), []];
  }

  /** @param {Size} screen */
  #easelFor(screen) {
    const style = getComputedStyle(this.#pen.canvas);
    return {
      ...{ pen: this.#pen, screen, ink: style.color, paper: style.outlineColor },
      ...{ weak: style.borderTopColor, strong: style.borderBottomColor },
      accent: style.borderLeftColor,
    };
  }

  /**
   * Level by level, so that a road lies on the ground of its ends' parents and under its ends.
   * @type {(terrain: Terrain, directed: boolean, emphasis: Emphasis) => void}
   */
  paint = (terrain, directed, emphasis) => {
    const patches = [...terrain.patches.values()].filter(
      ({ inView, parent }) => inView && (!parent || parent.texture > 0),
    );
    const streets =
      emphasis.roadless || terrain.marking.selection?.steps
        ? []
        : terrain.streets.filter(({ opacity }) => opacity > 0.02);
    const selected = terrain.patches.get(emphasis.selected ?? "");
    const focus = [emphasis.hovered, selected].find(
      (patch) => patch?.inView && patch.shown > 0.5 && patch.open < 0.5,
    );
    const deepest = patches.reduce((most, { depth }) => Math.max(most, depth), 0);
    for (let depth = 0; depth <= deepest + 1; depth++) {
      for (const street of streets) {
        if (Math.max(street.from.depth, street.to.depth) === depth)
          this.#street(street, directed, focus);
      }
      for (const patch of patches)
        if (patch.depth === depth) paintRegion(this.#easel, patch, terrain);
    }
    if (!emphasis.roadless) this.#links(terrain, emphasis);
    this.#dots(terrain, emphasis.node);
    const { hovered } = emphasis;
    if (hovered && hovered.open < 0.5) this.#ring(hovered, hovered.region.color);
    if (selected?.inView && (selected.parent?.texture ?? 1) > 0)
      this.#ring(selected, this.#easel.ink);
  };

  /** @param {Point} point */
  streetAt({ x, y }) {
    const found = this.#painted.findLast(({ street, line }) => {
      this.#pen.lineWidth = street.width + 6;
      return this.#pen.isPointInStroke(line, x * devicePixelRatio, y * devicePixelRatio);
    });
    return found?.street;
  }

  /** @type {(street: Street, directed: boolean, focus: Patch | undefined) => void} */
  #street = (street, directed, focus) => {
    const { road, from, to, width, opacity } = street;
    const [pen, { weak, strong }] = [this.#pen, this.#easel];
    const usual = from.parent === to.parent ? SIBLINGS : COUSINS;
    const touches = from === focus || to === focus;
    pen.globalAlpha = opacity * (touches ? 1 : focus ? DIMMED * usual : usual);
    pen.strokeStyle = pen.fillStyle = blend(weak, strong, road.shade);
    pen.lineWidth = width;
    const { line, head } = streetPaths(street, directed);
    pen.stroke(line);
    pen.fill(head);
    if (opacity > 0.2) this.#painted.push({ street, line });
  };

  /** @type {(ends: Point[][], opacity: number, width: number) => void} */
  #lines = (ends, opacity, width) => {
    const pen = this.#pen;
    Object.assign(pen, { globalAlpha: opacity, lineWidth: width, strokeStyle: this.#easel.ink });
    // One path for all would be far slower, since its crossings would have to be found.
    for (const [from, to] of ends) {
      pen.beginPath();
      pen.moveTo(from.x, from.y);
      pen.lineTo(to.x, to.y);
      pen.stroke();
    }
  };

  /** @type {(terrain: Terrain, emphasis: Emphasis) => void} */
  #links = (terrain, { node, spokes }) => {
    const shown = terrain.links.filter(
      ([a, b]) =>
        (a.inView || b.inView) && Math.min(a.opacity, b.opacity, a.leaf.open, b.leaf.open) > 0.6,
    );
    const among = terrain.marking.selection?.steps
      ? terrain.links.filter((ends) => ends.every((dot) => dot.isFeatured && dot.opacity > 0.6))
      : [];
    const faint = clamp(2.8 / Math.sqrt(shown.length), 0.05, 0.3);
    this.#lines(
      shown,
      node || spokes || among.length ? faint / 2 : faint,
      1 / devicePixelRatio ** 0.5,
    );
    this.#lines(
      among,
      clamp(2.8 / Math.sqrt(among.length), 0.04, 0.4),
      1 / devicePixelRatio ** 0.5,
    );
    const own = shown.filter((ends) => ends.some((dot) => dot.node.id === node));
    const strong = [...own, ...(spokes?.to.map((far) => [spokes.from, far]) ?? [])];
    this.#lines(strong, clamp(3 / Math.sqrt(strong.length), 0.15, 0.7), 1.3);
  };

  /** @type {(terrain: Terrain, hovered: string | undefined) => void} */
  #dots = (terrain, hovered) => {
    const [pen, { ink, paper }] = [this.#pen, this.#easel];
    pen.lineWidth = 1;
    for (const dot of terrain.dots) {
      if (!dot.inView) continue;
      const isSelected = terrain.marking.selection && dot.isFeatured;
      pen.globalAlpha =
        terrain.marking.selection && !isSelected ? DIMMED * dot.opacity : dot.opacity;
      pen.fillStyle = dot.color;
      outline(this.#easel, dot);
      pen.fill();
      if (dot.r < 3 || (dot.leaf.open < 0.5 && !isSelected)) continue;
      pen.strokeStyle = dot.node.id === hovered || isSelected ? ink : paper;
      pen.stroke();
    }
  };

  /** @type {(circle: Circle, color: string) => void} */
  #ring = ({ x, y, r }, color) => {
    Object.assign(this.#pen, { globalAlpha: 1, lineWidth: 2.5, strokeStyle: color });
    outline(this.#easel, { x, y, r: r + 3 });
    this.#pen.stroke();
  };
}
