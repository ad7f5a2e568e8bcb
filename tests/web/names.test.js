import assert from "node:assert/strict";
import { test } from "node:test";

import { menuChoices, tellingPart } from "../../src/web/explorer/core/names.js";

test("a name is parted before the word that tells it from the others", () => {
  const names = ["Night nurses (north wing)", "Night nurses (south wing)", "Doctors (on call)"];
  assert.deepEqual(tellingPart(names[1], names), ["Night nurses ", "(south wing)"]);
  assert.deepEqual(tellingPart(names[2], names), ["", names[2]]);
  assert.deepEqual(tellingPart(names[2]), ["Doctors ", "(on call)"]);
  assert.deepEqual(tellingPart("United States", ["United Kingdom"]), ["", "United States"]);
});

test("no two landmarks read the same in a menu", () => {
  const long = "Registered nurses of the night shift";
  const names = ["Staff", "Staff", `${long} (north)`, `${long} (south)`];
  assert.deepEqual(
    menuChoices(names.map((name, index) => ({ index, name }))).map(([, text]) => text),
    ["#0 Staff", "#1 Staff", "Registered nurse… (north)", "Registered nurse… (south)"],
  );
});

test("names that end alike are parted before an earlier word", () => {
  const names = ["north", "south"].flatMap((wing) =>
    ["first", "second"].map((floor) => `Night nurses (${wing} wing, ${floor} floor)`),
  );
  assert.deepEqual(tellingPart(names[0], names), ["Night nurses ", "(north wing, first floor)"]);
  assert.equal(new Set(names.map((name) => tellingPart(name, names)[1])).size, 4);
});
