// Takes the camera to a node, a region or a view, as soon as the map knows where that is.

import { succession } from "../ui/dom.js";
import { selectionBody } from "./selection.js";
/** @import { Destination, View } from "../../types/netland-map.js" */
/** @import { Camera, Pose } from "../ui/camera.js" */
/** @import { Loaded } from "./sources.js" */

/** @typedef {Loaded & { poses: ReturnType<typeof import("../atlas/poses.js").poses>, hasAtlas: boolean }} Ground */

/** @type {(ground: Ground, destination: Exclude<Destination, View | null>, signal: AbortSignal) => Promise<Pose | null>} */
async function poseInAtlas({ map, call, poses }, destination, signal) {
  /** @param {string} path */
  async function regionAt(path) {
    const query = { parent: path.split(".").slice(0, -1).join("."), limit: 10_000 };
    const { items } = await call(`maps/${map.id}/atlas/regions`, { query, signal });
    const region = items.find((each) => each.path === path);
    if (!region) throw new Error(`This map has no region “${path}”.`);
    return region;
  }
  if (typeof destination !== "string" && "selection" in destination) {
    const json = selectionBody({ selection: destination.selection, filter: {} });
    const request = { json, query: { limit: 0 }, signal };
    const { region } = await call(`maps/${map.id}/selection`, { method: "POST", ...request });
    return region === null ? null : poses.ofRegion(await regionAt(region));
  }
  if (typeof destination !== "string") return poses.ofRegion(await regionAt(destination.region));
  const query = { id: destination };
  const [node] = (await call(`maps/${map.id}/atlas/nodes`, { query, signal })).items;
  if (!node) throw new Error(`This map has no node “${destination}”.`);
  if (node.path === null || node.position === null)
    throw new Error(`“${node.label}” has no landmark, and so no place on the map.`);
  return poses.ofNode(node.position, await regionAt(node.path));
}

/**
 * @param {Camera} camera
 * @param {AbortSignal} signal
 * @param {() => Ground | null} current Null until the map is laid out.
 */
export function traveller(camera, signal, current) {
  const nextSignal = succession(signal);
  /** @type {{ destination: Destination, atOnce: boolean, settle: (arrival?: Promise<void>) => void } | null} */
  let pending = null;
  /** @type {View | null} Stands in for the camera's own while the map changes. */
  let known = null;
  let reported = "null";

  /** @type {(ground: Ground, destination: Destination, atOnce: boolean) => Promise<void>} */
  async function move(ground, destination, atOnce) {
    const [lookup, go] = [nextSignal(), atOnce ? camera.jumpTo : camera.flyTo];
    if (destination === null)
      return camera.isHome && !camera.isFlying ? undefined : go(camera.home);
    if (typeof destination !== "string" && "width" in destination)
      return go(ground.poses.ofView(destination) ?? camera.home);
    try {
      const pose = await poseInAtlas(ground, destination, lookup);
      if (!lookup.aborted) go(pose ?? camera.home);
    } catch (error) {
      if (!lookup.aborted) throw error;
    }
  }

  function resume() {
    const ground = current();
    if (!pending || !ground) return;
    const { destination, atOnce, settle } = pending;
    const isDeep = typeof destination === "string" || (destination && !("width" in destination));
    if (isDeep && !ground.hasAtlas) return;
    pending = null;
    settle(move(ground, destination, atOnce));
  }

  function stop() {
    nextSignal();
    pending?.settle();
    pending = null;
  }

  function view() {
    const [ground, goal] = [current(), pending?.destination];
    if (goal && typeof goal !== "string" && "width" in goal) return goal;
    if (ground) known = camera.isHome ? null : ground.poses.viewFrom(camera.pose);
    return known;
  }

  return {
    view,
    stop,
    resume,
    isPending: () => pending !== null,

    /** @type {(destination: Destination, atOnce: boolean) => Promise<void>} */
    go: (destination, atOnce) =>
      new Promise((settle) => {
        stop();
        pending = { destination, atOnce, settle };
        // A source that was set just now is taken up first.
        queueMicrotask(resume);
      }),

    /** @param {(view: View | null) => void} tell Called if the view has changed since it last was. */
    report(tell) {
      const now = JSON.stringify(view());
      if (pending || now === reported) return;
      reported = now;
      tell(view());
    },
  };
}
