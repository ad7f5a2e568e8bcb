// Pan and scale, by mouse, touch, keyboard and buttons. A point p of the picture shows at p·scale + (x, y).

import { clamp, phase } from "../core/numbers.js";
import { h, onResize } from "./dom.js";
import { iconButton } from "./fields.js";
import { flight } from "./flight.js";

/** @typedef {{ x: number, y: number, scale: number }} Pose The point of the picture that is in the middle. */

const USUAL_MOST_SCALE = 16;
const SCALE_STEP = 1.4;
const PAN_STEP = 60;
/** A press that moves no farther than this is a click. */
const CLICK_SLACK = 4;
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  width = 0;
  height = 0;
  isFlying = false;
  /** @type {(event: WheelEvent) => boolean} A turn of the wheel that it does not take scrolls the page. */
  takesWheel = () => true;
  #mostScale = USUAL_MOST_SCALE;
  /** @type {Map<number, { x: number, y: number }>} */
  #pointers = new Map();
  #travel = 0;
  #frame = 0;
  #scaleOnArrival = 1;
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
      // The same part of the picture stays in the middle.
      const [across, down] = this.width ? [width / this.width, height / this.height] : [1, 1];
      Object.assign(this, { width, height, x: across * this.x, y: down * this.y });
      onChange();
    });
    surface.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    surface.addEventListener("keydown", (event) => this.#key(event));
    surface.addEventListener("pointerdown", (event) => {
      this.#travel = 0;
      if (event.button !== 0 || event.defaultPrevented) return;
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
      iconButton("frame", "Show everything", () => this.flyTo(this.home)),
    );
  }

  /** @returns {Pose} */
  get pose() {
    const { x, y, scale, width, height } = this;
    return { x: (width / 2 - x) / scale, y: (height / 2 - y) / scale, scale };
  }

  /** @returns {Pose} The one that shows everything. */
  get home() {
    return { x: this.width / 2, y: this.height / 2, scale: 1 };
  }

  get isHome() {
    return this.scale === 1 && this.x === 0 && this.y === 0;
  }

  /** @param {number | null} scale How close the user may come, where that is closer than usual. */
  allowScale(scale) {
    this.#mostScale = Math.max(USUAL_MOST_SCALE, scale ?? 0);
  }

  reset() {
    if (!this.isHome || this.isFlying) this.jumpTo(this.home);
  }

  /** @param {Pose} pose */
  jumpTo = (pose) => {
    this.#stand(pose);
    this.#pan(0, 0);
  };

  /** @param {Pose} pose Any move by the user ends the flight. */
  flyTo = (pose) => {
    const { milliseconds, poseAt } = flight(this.pose, pose, this.width);
    if (reducedMotion.matches || milliseconds === 0) return this.jumpTo(pose);
    const start = performance.now();
    const step = () => {
      const t = phase(performance.now(), start, start + milliseconds);
      this.#stand(t < 1 ? poseAt(t) : pose);
      this.isFlying = t < 1;
      if (t < 1) this.#frame = requestAnimationFrame(step);
      this.#onChange();
    };
    cancelAnimationFrame(this.#frame);
    this.#scaleOnArrival = pose.scale;
    [this.isFlying, this.#frame] = [true, requestAnimationFrame(step)];
  };

  /** @param {{ x: number, y: number }} point Of the whole picture; centred if it is out of sight, or a flight may take it there. */
  reveal(point) {
    const [x, y] = [this.scale * point.x + this.x, this.scale * point.y + this.y];
    const scale = this.isFlying ? this.#scaleOnArrival : this.scale;
    if (this.isFlying || x < 0 || y < 0 || x > this.width || y > this.height)
      this.flyTo({ x: point.x, y: point.y, scale });
  }

  /** @param {Pose} pose */
  #stand({ x, y, scale }) {
    this.scale = Math.max(1, scale);
    [this.x, this.y] = [this.width / 2 - x * this.scale, this.height / 2 - y * this.scale];
  }

  /** @type {(right: number, down: number) => void} The picture always covers the centre. */
  #pan = (right, down) => {
    this.x = clamp(this.x + right, this.width * (0.5 - this.scale), this.width / 2);
    this.y = clamp(this.y + down, this.height * (0.5 - this.scale), this.height / 2);
    cancelAnimationFrame(this.#frame);
    [this.isFlying, this.#frame] = [false, requestAnimationFrame(this.#onChange)];
  };

  /** @param {number} factor */
  #magnify(factor, about = { x: this.width / 2, y: this.height / 2 }) {
    const scale = clamp(this.scale * factor, 1, Math.max(this.scale, this.#mostScale));
    // Shrinking beyond the least scale drifts back to the middle.
    if (scale === this.scale && factor < 1)
      return this.#pan(-this.x * (1 - factor), -this.y * (1 - factor));
    const growth = scale / this.scale - 1;
    this.scale = scale;
    this.#pan((this.x - about.x) * growth, (this.y - about.y) * growth);
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    if (!this.takesWheel(event)) return;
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
      0: () => this.flyTo(this.home),
    };
    const move = moves[event.key];
    if (!move || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move();
  }
}
