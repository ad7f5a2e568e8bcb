// Where the camera stands to show a region or a node, and how to say where it stands.

import { clamp } from "../core/numbers.js";
import { landmarkOf, nearestCircle, project, unproject } from "./plane.js";
import { FILL, NODE_SPACING } from "./terrain.js";
/** @import { View } from "../../types/netland-map.js" */
/** @import { Region } from "../core/types.js" */
/** @import { Pose } from "../ui/camera.js" */
/** @import { Circle, Size } from "./geometry.js" */
/** @import { Site } from "./plane.js" */

/** The pixels between the nodes around one that is flown to, and at the closest look. */
const [NODE_ROOM, MOST_NODE_ROOM] = [44, 180];

/**
 * @param {Site[]} landmarks
 * @param {Circle[]} circles The same at scale 1.
 * @param {Size} screen
 */
export function poses(landmarks, circles, screen) {
  const side = Math.min(screen.width, screen.height);
  /** Pixels for one unit of the atlas's plane, at scale 1. */
  const unit = circles[0].r / landmarks[0].radius;
  /** @type {(root: number, position: number[], scale: number) => Pose} */
  const over = (root, position, scale) => ({
    ...project(position, landmarks[root], circles[root]),
    scale: Math.max(1, scale),
  });

  return {
    /** @param {Site & { path: string }} region */
    ofRegion: ({ path, position, radius }) =>
      over(landmarkOf(path), position, (FILL * side) / (radius * unit)),

    /** @type {(position: number[], leaf: Region) => Pose} */
    ofNode(position, { path, radius, size }) {
      const pixels = Math.max(FILL * side, (NODE_ROOM * Math.sqrt(size)) / NODE_SPACING);
      return over(landmarkOf(path), position, pixels / (radius * unit));
    },

    /** @param {number} spacing The least distance between nodes, in the atlas's plane. */
    mostScale: (spacing) => MOST_NODE_ROOM / (spacing * unit),

    /** @type {(pose: Pose) => View} */
    viewFrom(pose) {
      const root = nearestCircle(circles, pose);
      const width = side / (unit * pose.scale);
      const digits = clamp(4 - Math.floor(Math.log10(width)), 0, 15);
      const numbers = [...unproject(pose, landmarks[root], circles[root]), width];
      const [x, y, across] = numbers.map((number) => Number(number.toFixed(digits)));
      return { x, y, width: across };
    },

    /** @type {(view: View) => Pose | null} */
    ofView({ x, y, width }) {
      if (![x, y, width].every(Number.isFinite) || width < 1e-12) return null;
      const sites = landmarks.map(({ position, radius }) => ({
        ...{ x: position[0], y: position[1] },
        r: radius,
      }));
      return over(nearestCircle(sites, { x, y }), [x, y], side / (unit * width));
    },
  };
}
