// A small network with two plain roles, which fits at once.

import assert from "node:assert/strict";
import { api, csv } from "./harness.js";

export const SENIORITY = "Ancienneté, années";
const people = Array.from({ length: 20 }, (_, index) => index);
const nameOf = (index) => ({ 3: "José García", 14: "Ann Lee" })[index] ?? `Person ${index}`;

const links = people.slice(0, 10).flatMap((from) =>
  people
    .slice(10)
    .filter((to) => (from + to) % 7)
    .map((to) => `p${from},p${to}`),
);
const rows = people.map((index) => {
  const [team, site] = [index < 10 ? "sales" : "support", index < 7 ? "north" : "south"];
  return `p${index},${nameOf(index)},user${index}@example.org,${team},${site},${index * 1.5}`;
});

export const LINKS = ["source,target", ...links].join("\n");
export const NODES = [`id,name,mail,team,site,"${SENIORITY}"`, ...rows].join("\n");
export const FILES = [csv("office edges.csv", LINKS), csv("nodes.csv", NODES)];

export async function officeNetwork(url) {
  const body = new FormData();
  body.append("edges", new Blob([LINKS]), "office.csv");
  body.append("nodes", new Blob([NODES]), "nodes.csv");
  return (await fetch(`${url}networks`, { method: "POST", body })).json();
}

/** Fits it through the API, and gives the map's id. */
export async function officeMap(url, params = { landmarks: 2 }) {
  const network = (await officeNetwork(url)).id;
  let job = await api(url, "maps", "POST", { network, mode: "none", ...params });
  while (["queued", "running"].includes(job.status)) job = await api(url, `jobs/${job.id}?wait=50`);
  assert.equal(job.status, "succeeded");
  return job.map;
}
