// Pan and scale, by mouse, touch, keyboard and buttons. A point p of the picture shows at p·scale + (x, y).

import { clamp } from "../core/numbers.js";
import { h, onResize } from "./dom.js";
import { iconButton } from "./fields.js";

const MOST_SCALE = 16;
const SCALE_STEP = 1.4;
const PAN_STEP = 60;
/** A press that moves no farther than this is a click. */
const CLICK_SLACK = 4;

export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  width = 0;
  height = 0;
  /** @type {Map<number, { x: number, y: number }>} */
  #pointers = new Map();
  #travel = 0;
  #frame = 0;
  #surface;
  #onChange;

  /**
   * @param {HTMLElement} surface
   * @param {AbortSignal} signal
   * @param {() => void} onChange Called at most once a frame.
   */
  constructor(surface, signal, onChange) {
    this.#surface = surface;
    this.#onChange = onChange;
    onResize(surface, signal, (width, height) => {
      Object.assign(this, { width, height });
      onChange();
    });
    surface.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    surface.addEventListener("keydown", (event) => this.#key(event));
    surface.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      this.#travel = 0;
      this.#pointers.set(event.pointerId, this.locate(event));
    });
    addEventListener("pointermove", (event) => this.#drag(event), { signal });
    for (const name of /** @type {const} */ (["pointerup", "pointercancel"])) {
      addEventListener(name, (event) => this.#pointers.delete(event.pointerId), { signal });
    }
    // The release that ends a drag must not select what lies under it.
    surface.addEventListener(
      "click",
      (event) => this.#travel > CLICK_SLACK && event.stopImmediatePropagation(),
      true,
    );
  }

  /** @param {MouseEvent} event */
  locate({ clientX, clientY }) {
    const { left, top } = this.#surface.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  controls() {
    return h(
      "div",
      { class: "camera-controls", role: "group", "aria-label": "Scale" },
      iconButton("minus", "Smaller", () => this.#magnify(1 / SCALE_STEP)),
      iconButton("plus", "Larger", () => this.#magnify(SCALE_STEP)),
      iconButton("frame", "Show everything", () => this.reset()),
    );
  }

  reset() {
    Object.assign(this, { x: 0, y: 0, scale: 1 });
    this.#pan(0, 0);
  }

  /** @param {{ x: number, y: number }} point Of the scaled picture; centred if it is out of sight. */
  reveal(point) {
    const [x, y] = [point.x + this.x, point.y + this.y];
    if (x < 0 || y < 0 || x > this.width || y > this.height)
      this.#pan(this.width / 2 - x, this.height / 2 - y);
  }

  /** @type {(right: number, down: number) => void} The picture always covers the centre. */
  #pan = (right, down) => {
    this.x = clamp(this.x + right, this.width * (0.5 - this.scale), this.width / 2);
    this.y = clamp(this.y + down, this.height * (0.5 - this.scale), this.height / 2);
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(this.#onChange);
  };

  /** @param {number} factor */
  #magnify(factor, about = { x: this.width / 2, y: this.height / 2 }) {
    const scale = clamp(this.scale * factor, 1, MOST_SCALE);
    // Shrinking beyond the least scale drifts back to the middle.
    if (scale === this.scale && factor < 1)
      return this.#pan(-this.x * (1 - factor), -this.y * (1 - factor));
    const growth = scale / this.scale - 1;
    this.scale = scale;
    this.#pan((this.x - about.x) * growth, (this.y - about.y) * growth);
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    const pixels =
      event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    // A trackpad's pinch arrives as small turns of the wheel with the control key.
    this.#magnify(
      Math.exp(-clamp(pixels * (event.ctrlKey ? 0.01 : 0.002), -0.4, 0.4)),
      this.locate(event),
    );
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    const from = this.#pointers.get(event.pointerId);
    if (!from) return;
    const to = this.locate(event);
    const other = [...this.#pointers.values()].find((pointer) => pointer !== from);
    this.#pointers.set(event.pointerId, to);
    this.#travel += Math.hypot(to.x - from.x, to.y - from.y);
    if (!other) return this.#pan(to.x - from.x, to.y - from.y);
    const [before, after] = [from, to].map(({ x, y }) =>
      Math.max(1, Math.hypot(x - other.x, y - other.y)),
    );
    this.#magnify(after / before, other);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const moves = {
      ArrowLeft: () => this.#pan(PAN_STEP, 0),
      ArrowRight: () => this.#pan(-PAN_STEP, 0),
      ArrowUp: () => this.#pan(0, PAN_STEP),
      ArrowDown: () => this.#pan(0, -PAN_STEP),
      "+": () => this.#magnify(SCALE_STEP),
      "=": () => this.#magnify(SCALE_STEP),
      "-": () => this.#magnify(1 / SCALE_STEP),
      0: () => this.reset(),
    };
    const move = moves[event.key];
    if (!move || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move();
  }
}
