// The links that the pinned node may lack, as dashed lines.

import { nodeName, percent } from "../core/format.js";
import { svg } from "../ui/dom.js";
import { overlap } from "./geometry.js";
import { TAG_TEXT_SIZE } from "./scene.js";
import { measure, shorten } from "./text.js";
/** @import { Schema } from "../../types/operations.js" */
/** @import { Point } from "./geometry.js" */
/** @import { Scene } from "./scene.js" */

/** @typedef {{ link: Schema<"PredictedLink">, spot?: Point }} Suggestion The spot is known once there is an atlas. */
/** @typedef {Point & { probability: number }} End */

const RING = 4.5;
/** Without an atlas, the ends stand round their landmark's middle, at this part of its radius. */
const SPREAD = 0.7;

/** @type {(scene: Scene, suggestions: Suggestion[]) => Scene & { suggested?: End[] }} Names are added where there is room. */
export function withSuggestions(scene, suggestions) {
  const { discs, labels, pin } = scene;
  if (!pin) return scene;
  const tags = [...pin.tags];
  const ends = suggestions.flatMap(({ link, spot }, rank) => {
    if (link.target_landmark === null) return [];
    const { x, y, r } = discs[link.target_landmark];
    const angle = (2 * Math.PI * (rank + 0.75)) / suggestions.length;
    const at = spot ?? { x: x + SPREAD * r * Math.sin(angle), y: y - SPREAD * r * Math.cos(angle) };
    return [{ ...at, link }];
  });
  const rings = ends.map(({ x, y }) => ({ x, y, width: 2 * RING, height: 2 * RING }));
  rings.push({ x: pin.x, y: pin.y - 15, width: 20, height: 30 });
  for (const { x, y, link } of ends) {
    const name = shorten(
      nodeName({ id: link.target, label: link.target_label }),
      TAG_TEXT_SIZE,
      140,
    );
    const text = `${name} ${percent(link.probability)}`;
    const size = { width: measure(text, TAG_TEXT_SIZE) + 14, height: 21 };
    const aside = size.width / 2 + 2 * RING;
    const places = [
      [aside, 0],
      [-aside, 0],
      [0, 19],
      [0, -19],
    ];
    const tag = places
      .map(([right, down]) => ({ x: x + right, y: y + down, ...size, text }))
      .filter((box) => box.x >= box.width / 2 && box.x + box.width / 2 <= scene.scale * scene.width)
      .find((box) => ![...tags, ...labels, ...rings].some((other) => overlap(box, other, 1)));
    if (tag) tags.push(tag);
  }
  const suggested = ends.map(({ x, y, link }) => ({ x, y, probability: link.probability }));
  return { ...scene, pin: { ...pin, tags }, suggested };
}

/** @type {(scene: Scene & { suggested?: End[] }) => SVGElement[]} */
export function suggestionParts({ pin, suggested = [] }) {
  if (!pin) return [];
  return suggested.map(({ x, y, probability }) =>
    svg(
      "g",
      { class: "suggestion" },
      svg("path", { d: `M${pin.x} ${pin.y} ${x} ${y}`, "stroke-width": 1.2 + 2 * probability }),
      svg("circle", { cx: x, cy: y, r: RING }),
    ),
  );
}
