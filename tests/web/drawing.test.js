// Courses and colours, which need no browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { deepened } from "../../src/web/explorer/atlas/colors.js";
import { routeRoads, waypoints } from "../../src/web/explorer/atlas/roads.js";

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
