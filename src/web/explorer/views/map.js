// Keeps the camera and the address in step. `at` says where the camera stands, and an address without it
// shows what is selected.

import { call } from "../core/api.js";
import { currentRoute, hrefWith } from "../core/route.js";
import { fetchRegion } from "../map/regions.js";
import { succession } from "../ui/dom.js";
import { poses } from "./poses.js";
/** @import { Context } from "../map/store.js" */
/** @import { Camera, Pose } from "../ui/camera.js" */

/**
 * @param {Camera} camera
 * @param {() => Context} current
 * @param {AbortSignal} signal
 */
export function guide(camera, current, signal) {
  const nextSignal = succession(signal);
  /** @type {string | null | undefined} The `at` that was last followed or written; undefined before the first. */
  let known;
  let chosen = "";
  /** Whether what is selected has yet to be found, which takes the atlas. */
  let isWaiting = false;
  const view = () => poses(current().map.landmarks, camera);
  const here = () => (camera.isHome ? null : view().write(camera.pose));

  /** @type {(signal: AbortSignal) => Promise<Pose | null | undefined>} */
  async function poseOfSelection(lookup) {
    const { map, query, selection, node } = current();
    if (query.region !== undefined) {
      const region = await fetchRegion(map.id, query.region, lookup);
      return region && view().ofRegion(region);
    }
    if (selection.landmark !== null || selection.road || !node) return null;
    const found = await call(`maps/${map.id}/atlas/nodes`, {
      query: { id: node.id },
      signal: lookup,
    });
    const { path, position } = found.items[0];
    const leaf = path === null ? undefined : await fetchRegion(map.id, path, lookup);
    return leaf && position && view().ofNode(position, leaf);
  }

  return {
    /** The address's `at` for the present view. Passing it on with a choice holds the camera still. */
    hold() {
      nextSignal();
      isWaiting = false;
      return (known = here());
    },

    /** Writes it down with no step in the history, and with no need to draw anything again. */
    record() {
      const { id, view: tab, query } = currentRoute();
      const isOurs = id === current().map.id && tab === "" && (query.at ?? null) === known;
      if (!isOurs || isWaiting || here() === known) return;
      known = here();
      history.replaceState(history.state, "", hrefWith({ at: known }));
    },

    /**
     * @param {boolean} hasAtlas
     * @param {boolean} stayHome Leaves a selection that came with another map unvisited.
     */
    follow(hasAtlas, stayHome) {
      const { map, query, selection } = current();
      const at = currentRoute().query.at ?? null;
      const choice = JSON.stringify([map.id, query.landmark, query.road, query.region, query.node]);
      const isNews = at !== known || (at === null && choice !== chosen);
      const move = known === undefined ? camera.jumpTo : camera.flyTo;
      [known, chosen] = [at, choice];
      if (isNews) {
        nextSignal();
        const { landmark, road } = selection;
        const isDeep = query.region !== undefined || (query.node && landmark === null && !road);
        // One period has only its landmarks, so there is nothing to fly into.
        isWaiting = at === null && !stayHome && query.period === undefined && Boolean(isDeep);
        if (at !== null) move(view().read(at) ?? camera.home);
        else if (!isWaiting) move(camera.home);
      }
      if (!isWaiting || !hasAtlas) return;
      isWaiting = false;
      // The panel asks for the same thing, and says so if it is not there.
      poseOfSelection(nextSignal()).then(
        (pose) => pose && camera.flyTo(pose),
        () => {},
      );
    },
  };
}
