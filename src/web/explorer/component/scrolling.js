// Leaves the wheel to the page unless a modifier is held, and says so when it may have been meant for the map.

import { h } from "../ui/dom.js";

const MODIFIER = /Mac|iP/.test(navigator.userAgent) ? "⌘" : "Ctrl";

/**
 * @param {HTMLElement} host With `wheel="zoom"` the map has the page to itself.
 * @param {import("../ui/camera.js").Camera} camera
 * @returns {HTMLElement} The hint.
 */
export function shareScrolling(host, camera) {
  const hint = h("p", { class: "wheel-hint", "aria-hidden": true }, `Hold ${MODIFIER} to zoom`);
  camera.takesWheel = ({ ctrlKey, metaKey }) => {
    const takes = ctrlKey || metaKey || host.getAttribute("wheel") === "zoom";
    for (const fading of hint.getAnimations()) fading.cancel();
    if (!takes) hint.animate({ opacity: [1, 1, 1, 0] }, 1400);
    return takes;
  };
  return hint;
}
