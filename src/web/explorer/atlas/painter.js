// Paints a terrain on a canvas: regions, the roads between them, nodes and their links.

import { clamp, mix } from "../core/numbers.js";
import { blend } from "./colors.js";
import { bearing, step } from "./geometry.js";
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

/** How far a region's colour has gone towards the paper's when its contents show, and once it is open. */
const [GLIMPSED, OPENED] = [0.5, 0.88];
/** The opacities of roads. One that leaves its parent crosses what it has nothing to do with. */
const [SIBLINGS, COUSINS] = [0.65, 0.3];
const DIMMED = 0.25;
/** Browsers draw larger circles slowly and with a visible error. */
const LARGEST_ARC = 20_000;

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
  /** @type {Size} */
  #screen = { width: 0, height: 0 };
  #colors = { ink: "", paper: "", weak: "", strong: "" };
  /** @type {{ street: Street, line: Path2D }[]} */
  #painted = [];

  /** @param {HTMLCanvasElement} canvas Its style gives the colours. */
  constructor(canvas) {
    this.#pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  }

  /** @param {Size} screen */
  clear({ width, height }) {
    const { canvas } = this.#pen;
    const [across, down] = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down)
      Object.assign(canvas, { width: across, height: down });
    this.#pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.#pen.clearRect(0, 0, width, height);
    const style = getComputedStyle(canvas);
    this.#colors = {
      ...{ ink: style.color, paper: style.outlineColor },
      ...{ weak: style.borderTopColor, strong: style.borderBottomColor },
    };
    [this.#screen, this.#painted] = [{ width, height }, []];
  }

  /**
   * Level by level, so that a road lies on the ground of its ends' parents and under its ends.
   * @type {(terrain: Terrain, directed: boolean, emphasis: Emphasis) => void}
   */
  paint = (terrain, directed, emphasis) => {
    const patches = [...terrain.patches.values()].filter(
      ({ inView, parent }) => inView && (!parent || parent.glimpse > 0),
    );
    const streets = emphasis.roadless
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
      for (const patch of patches) if (patch.depth === depth) this.#patch(patch);
    }
    if (!emphasis.roadless) this.#links(terrain, emphasis);
    this.#dots(terrain, emphasis.node);
    const { hovered } = emphasis;
    if (hovered && hovered.open < 0.5) this.#ring(hovered, hovered.region.color);
    if (selected?.inView && (selected.parent?.glimpse ?? 1) > 0)
      this.#ring(selected, this.#colors.ink);
  };

  /** @param {Point} point */
  streetAt({ x, y }) {
    const found = this.#painted.findLast(({ street, line }) => {
      this.#pen.lineWidth = street.width + 6;
      return this.#pen.isPointInStroke(line, x * devicePixelRatio, y * devicePixelRatio);
    });
    return found?.street;
  }

  /** @param {Circle} circle A huge one becomes the straight edge that it looks like. */
  #outline({ x, y, r }) {
    const pen = this.#pen;
    pen.beginPath();
    if (r < LARGEST_ARC) return pen.arc(x, y, r, 0, 2 * Math.PI);
    const middle = { x: this.#screen.width / 2, y: this.#screen.height / 2 };
    const [away, angle] = [Math.hypot(middle.x - x, middle.y - y), bearing({ x, y }, middle)];
    const inset = Math.min(r - away, LARGEST_ARC) - LARGEST_ARC;
    const centre = [middle.x + inset * Math.cos(angle), middle.y + inset * Math.sin(angle)];
    pen.arc(centre[0], centre[1], LARGEST_ARC, 0, 2 * Math.PI);
  }

  /** @param {Patch} patch */
  #patch(patch) {
    const { region, parent, glimpse, open, depth } = patch;
    const [pen, { paper }] = [this.#pen, this.#colors];
    // Grounds take turns in tone, so that one shows on the next.
    const paleness = mix(GLIMPSED * glimpse, OPENED - 0.06 * (depth % 2), open);
    pen.globalAlpha = parent?.glimpse ?? 1;
    this.#outline(patch);
    pen.fillStyle = blend(region.color, paper, paleness);
    pen.fill();
    if (paleness === 0) return;
    pen.lineWidth = 1.5;
    pen.strokeStyle = blend(region.color, paper, 0.35 * open);
    pen.stroke();
  }

  /** @type {(street: Street, directed: boolean, focus: Patch | undefined) => void} */
  #street = (street, directed, focus) => {
    const { road, from, to, width, opacity } = street;
    const [pen, { weak, strong }] = [this.#pen, this.#colors];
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
    Object.assign(pen, { globalAlpha: opacity, lineWidth: width, strokeStyle: this.#colors.ink });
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
    const faint = clamp(2.8 / Math.sqrt(shown.length), 0.05, 0.3);
    this.#lines(shown, node || spokes ? faint / 2 : faint, 1 / devicePixelRatio ** 0.5);
    const own = shown.filter((ends) => ends.some((dot) => dot.node.id === node));
    const strong = [...own, ...(spokes?.to.map((far) => [spokes.from, far]) ?? [])];
    this.#lines(strong, clamp(3 / Math.sqrt(strong.length), 0.15, 0.7), 1.3);
  };

  /** @type {(terrain: Terrain, hovered: string | undefined) => void} */
  #dots = (terrain, hovered) => {
    const [pen, { ink, paper }] = [this.#pen, this.#colors];
    pen.lineWidth = 1;
    for (const dot of terrain.dots) {
      if (!dot.inView) continue;
      pen.globalAlpha = dot.opacity;
      pen.fillStyle = dot.leaf.region.color;
      this.#outline(dot);
      pen.fill();
      if (dot.r < 3 || dot.leaf.open < 0.5) continue;
      pen.strokeStyle = dot.node.id === hovered ? ink : paper;
      pen.stroke();
    }
  };

  /** @type {(circle: Circle, color: string) => void} */
  #ring = ({ x, y, r }, color) => {
    Object.assign(this.#pen, { globalAlpha: 1, lineWidth: 2.5, strokeStyle: color });
    this.#outline({ x, y, r: r + 3 });
    this.#pen.stroke();
  };
}
