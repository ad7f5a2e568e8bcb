// Messages name things as the page does.

import assert from "node:assert/strict";
import { test } from "node:test";
import { csv, openTab, press, serve, visit } from "./harness.js";
import { officeNetwork } from "./office.js";

test("a refused fit names the form's fields, and a refused file keeps its own words", async (t) => {
  const url = await serve(t);
  const steps = async (page) => {
    await page.locator("input[type=file]").setInputFiles(csv("a.json", '{"colors":["red"]}'));
    await page.getByRole("alert").getByText("has no links, edges or elements").waitFor();

    await page.goto(`${url}#/networks/${(await officeNetwork(url)).id}`);
    await page.getByText("Expert settings").click();
    await page.getByLabel("Purity (γ)").fill("1");
    await page.getByLabel("Solver").selectOption("paper");
    await press(page, "Draw the map");
    await page.getByRole("alert").getByText("leave out “Purity (γ)” or “Solver”.").waitFor();
  };
  await visit(url, steps, { refusals: [422] });
});

test("Fit gives its notes, advice and settings in the form's words", async (t) => {
  const url = await serve(t);
  // Few nodes have links, so the column makes the case.
  const ids = Array.from({ length: 200 }, (_, index) => index);
  const links = ids.slice(0, 12).map((id) => `n${id},n${id + 2},${1 + (id % 3)},${"ab"[id % 2]}`);
  const nodes = ids.map((id) => `n${id},${id % 2 ? "red" : "blue"}`);
  const files = [
    csv("links.csv", ["source,target,weight,type", ...links].join("\n")),
    csv("nodes.csv", ["id,team", ...nodes].join("\n")),
  ];
  await visit(url, async (page) => {
    await page.locator("input[type=file]").setInputFiles(files);
    await page.getByText("Expert settings").click();
    await page.getByLabel("Weights of links").selectOption("binary");
    await page.getByLabel("Types of links").selectOption("false");
    await page.getByLabel(/^Kinds of node/).selectOption("none");
    await page.getByText("Choose a number").click();
    await page.getByLabel("Number of landmarks").fill("2");
    await press(page, "Draw the map");
    await openTab(page, "Fit");
    const text = await page.locator(".sheet").innerText();
    assert.match(text, /since “Weights of links” is “Do not count”/);
    assert.match(text, /since “Types of links” is “Do not count”/);
    assert.match(text, /Untick it and fit again to see/);
    assert.match(text, /Auto tries up to/);
    assert.doesNotMatch(text, /`|max_landmarks|pin_column/);
  });
});
