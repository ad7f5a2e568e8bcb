// Places, courses and colours, which need no browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { deepened } from "../../src/web/explorer/atlas/colors.js";
import { routeRoads, waypoints } from "../../src/web/explorer/atlas/roads.js";
import { zoomPlacer } from "../../src/web/explorer/atlas/zoom-places.js";

test("a road goes round a landmark on the side that is in the picture", () => {
  const frame = { width: 800, height: 400 };
  const road = { source: 0, target: 1, drawing: { width: 0.1, shade: 0 } };
  for (const y of [40, 360]) {
    const discs = [100, 700, 400].map((x) => ({ x, y, r: 30 }));
    const options = { directed: false, frame, widest: 10, earlier: [], hurried: false };
    const [{ bend }] = routeRoads([road], discs, options);
    for (const point of waypoints(discs[0], discs[1], bend)) {
      assert.ok(point.y > 0 && point.y < frame.height);
      assert.ok(Math.hypot(point.x - 400, point.y - y) > 30);
    }
  }
});

test("one-way roads take whichever side is clear, and a pair stays apart", () => {
  const frame = { width: 800, height: 400 };
  const options = { directed: true, frame, widest: 10, earlier: [], hurried: false };
  const [there, back] = [0, 1].map((source) => ({
    ...{ source, target: 1 - source },
    drawing: { width: 0.1, shade: 0 },
  }));
  for (const y of [40, 360]) {
    const discs = [100, 700, 400].map((x) => ({ x, y, r: 30 }));
    for (const roads of [[there], [back], [there, back]]) {
      const courses = routeRoads(roads, discs, options);
      for (const { road, bend } of courses) {
        for (const point of waypoints(discs[road.source], discs[road.target], bend)) {
          assert.ok(point.y > 0 && point.y < frame.height);
          assert.ok(Math.hypot(point.x - 400, point.y - y) > 30);
        }
      }
      if (courses.length === 2) assert.ok(courses[0].bend + courses[1].bend > 0.2);
    }
  }
});

test("only a pale colour is deepened", () => {
  assert.equal(deepened("#0072b2"), "#0072b2");
  assert.equal(deepened("#ffffff"), "rgb(177,177,177)");
});

test("zoom upon zoom in a corner moves no other landmark, and the children find room", () => {
  const corners = [
    [0.14, 0.86],
    [0.14, 0.55],
    [0.45, 0.86],
    [0.86, 0.14],
    [0.86, 0.86],
  ];
  for (const screen of [
    { width: 760, height: 560 },
    { width: 375, height: 520 },
  ]) {
    const place = zoomPlacer();
    let map = { id: "0", landmarks: corners.map((position) => ({ position, radius: 0.05 })) };
    let before = place(map, screen);
    for (let depth = 1; depth <= 4; depth++) {
      const [{ position, radius }, ...rest] = map.landmarks;
      const child = (shift) => ({
        position: position.map((along) => along + shift),
        radius: radius / Math.SQRT2,
      });
      const parent = { map: map.id, children: [0, map.landmarks.length] };
      map = { id: String(depth), landmarks: [child(-0.03), ...rest, child(0.03)], parent };
      const after = place(map, screen);
      const centres = (circles) => circles.slice(1, before.length).map(({ x, y }) => [x, y]);
      assert.deepEqual(centres(after), centres(before));
      for (const [index, { x, y, r }] of after.entries()) {
        assert.ok(Math.min(x, y, screen.width - x, screen.height - y) > r);
        for (const other of after.slice(0, index))
          assert.ok(Math.hypot(x - other.x, y - other.y) > r + other.r + 10);
      }
      before = after;
    }
  }
});
