// The frames of a zoom: a landmark divides like a cell, and its roads divide with it.

import { roadKey } from "../map/ranking.js";
import { mix, phase, range } from "../core/numbers.js";
import { between, neckPath, turn } from "./geometry.js";
import { isLoop } from "./roads.js";
/** @import { RoleMap } from "../core/types.js" */
/** @import { Course } from "./roads.js" */
/** @import { Disc, Scene } from "./scene.js" */

/**
 * For each landmark of the finer map, the one of the coarser that it came from; null unless the finer
 * descends from the coarser by zooms. A divided landmark's first child keeps its index.
 * @param {Map<string, RoleMap["parent"]>} zooms How each map that was seen came to be.
 * @param {RoleMap} coarser
 * @param {string} finer
 * @returns {number[] | null}
 */
export function originsOf(zooms, coarser, finer) {
  if (finer === coarser.id) return range(coarser.landmarks.length);
  const zoom = zooms.get(finer);
  const sources = zoom && originsOf(zooms, coarser, zoom.map);
  if (!zoom || !sources) return null;
  for (const child of zoom.children) sources[child] = sources[zoom.landmark];
  return sources;
}

/** @type {(coarse: Scene, fine: Scene, origins: number[], t: number) => Course[]} */
function dividingRoads(coarse, fine, origins, t) {
  const moved = phase(t, 0, 0.85);
  const before = new Map(coarse.courses.map((course) => [roadKey(course.road), course]));
  const staying = new Set(fine.courses.map(({ road }) => roadKey(road)));
  const leaving = coarse.courses
    .filter(({ road }) => !staying.has(roadKey(road)))
    .map((course) => ({ ...course, opacity: 1 - phase(t, 0.1, 0.6) }));

  const arriving = fine.courses.map((course) => {
    const [source, target] = [origins[course.road.source], origins[course.road.target]];
    const flipped = !fine.map.directed && source > target;
    const parent = before.get(
      roadKey(flipped ? { source: target, target: source } : { source, target }),
    );
    const joinsSiblings = source === target && !isLoop(course.road);
    if (!parent || joinsSiblings) return { ...course, opacity: phase(t, 0.45, 0.85) };
    const start = flipped ? -parent.bend : parent.bend;
    const end = isLoop(course.road) ? start + turn(start, course.bend) : course.bend;
    return {
      ...course,
      width: mix(parent.width, course.width, moved),
      shade: mix(parent.shade, course.shade, moved),
      bend: mix(start, end, moved),
    };
  });
  return [...arriving, ...leaving];
}

/**
 * The scene at time `t`, from 0 at `coarse` to 1 at `fine`. Played backwards, it merges the children.
 * @param {Scene} coarse
 * @param {Scene} fine
 * @param {number[]} origins For each landmark of `fine`, the one of `coarse` that it came from.
 * @param {number} t
 * @returns {Scene}
 */
export function dividing(coarse, fine, origins, t) {
  const moved = phase(t, 0, 0.85);
  const [fading, appearing] = [1 - phase(t, 0, 0.25), phase(t, 0.7, 1)];
  const divided = new Set(origins.filter((origin, index) => origin !== index));

  /** @type {Disc[]} */
  const discs = fine.discs.map((disc, index) => {
    const parent = coarse.discs[origins[index]];
    const shape = { ...between(parent, disc, moved), r: mix(parent.r, disc.r, moved) };
    if (!divided.has(origins[index])) return { ...(t < 0.5 ? parent : disc), ...shape };
    const color = `color-mix(in oklab, ${disc.color} ${100 * phase(t, 0.55, 0.9)}%, ${parent.color})`;
    if (t >= 0.5) return { ...disc, ...shape, color, detail: appearing };
    const landmark = { ...parent.landmark, index };
    return { ...parent, ...shape, landmark, color, detail: fading };
  });

  const necks = origins.flatMap((origin, index) =>
    origin === index
      ? []
      : {
          path: neckPath(discs[origin], discs[index], phase(t, 0.05, 0.7)),
          color: coarse.discs[origin].color,
          opacity: 1 - phase(t, 0.58, 0.72),
        },
  );

  /** @type {(scene: Scene, index: number) => import("./labels.js").Label | undefined} */
  const kept = (scene, index) =>
    divided.has(origins[index]) ? undefined : scene.labels.find((label) => label.index === index);
  const labels = [
    ...coarse.labels
      .filter(({ index }) => !kept(fine, index))
      .map((label) => ({ ...label, opacity: fading })),
    ...fine.labels.map((label) => {
      const earlier = kept(coarse, label.index);
      if (!earlier) return { ...label, opacity: appearing };
      return { ...(t < 0.5 ? earlier : label), ...between(earlier, label, moved) };
    }),
  ];

  const hulls = [
    ...coarse.hulls.map((hull) => ({ ...hull, opacity: fading })),
    ...fine.hulls.map((hull) => ({
      ...hull,
      padding: moved * hull.padding,
      opacity: moved,
    })),
  ];
  const courses = dividingRoads(coarse, fine, origins, t);
  return { ...fine, discs, courses, labels, hulls, necks, pin: null };
}
