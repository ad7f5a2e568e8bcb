// Draws a lasso whose catch is known from the atlas.

import assert from "node:assert/strict";

/**
 * Round the left half of a disc, with Shift held.
 * @param {{ position: number[], radius: number }} landmark
 * @param {{ id: string, position: number[] }[]} members
 */
export function leftHalf(disc, landmark, members) {
  /** @param {number} slack In radii, for the nodes that lie within a pixel or two of the line. */
  const leftOf = (slack) =>
    members
      .filter(({ position }) => position[0] < landmark.position[0] + slack * landmark.radius)
      .map(({ id }) => id);
  return {
    async draw() {
      await disc.scrollIntoViewIfNeeded();
      const [{ mouse, keyboard }, { x, y, width }] = [disc.page(), await disc.boundingBox()];
      const [middle, top, bottom] = [x + width / 2, y - 4, y + width + 4];
      await keyboard.down("Shift");
      await mouse.move(middle, y + width / 2);
      await mouse.down();
      await mouse.move(middle, top);
      await mouse.move(x - 4, top);
      await mouse.move(x - 4, bottom);
      await mouse.move(middle, bottom);
      await mouse.up();
      await keyboard.up("Shift");
    },
    check(ids) {
      const [surely, perhaps] = [leftOf(-0.03), leftOf(0.03)];
      assert.ok(surely.length > 10 && perhaps.length < members.length - 10);
      assert.deepEqual(
        surely.filter((id) => !ids.includes(id)),
        [],
        "left out",
      );
      assert.deepEqual(
        ids.filter((id) => !perhaps.includes(id)),
        [],
        "taken wrongly",
      );
    },
  };
}

/** The same for the largest landmark of a map on a server. */
export async function lassoLeftHalf(url, map, scope) {
  const read = async (path) => (await fetch(`${url}${map}${path}`)).json();
  const [landmark] = (await read("")).landmarks.sort((a, b) => b.size - a.size);
  const { items } = await read(`/atlas/nodes?region=${landmark.index}&limit=10000`);
  return leftHalf(scope.locator(`[data-landmark='${landmark.index}'] .body`), landmark, items);
}
