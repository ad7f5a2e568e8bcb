// The first page: the example, an upload, and what was mapped before.

import { call } from "../core/api.js";
import { counted, date } from "../core/format.js";
import { activeJobs, isFit, untilEnded } from "../core/jobs.js";
import { go, href } from "../core/route.js";
import { fill, h } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { pager } from "../ui/pager.js";
import { deferred, empty, perform } from "../ui/states.js";
import { section } from "../ui/tables.js";
import { fittedMaps, mapLinks } from "./map-list.js";
import { uploader } from "./uploader.js";
/** @import { Job, Network } from "../core/types.js" */

const MAPS_SHOWN = 3;

/** The example's broad roles, which leaves its finer ones for the landmarks to open into. */
const EXAMPLE_LANDMARKS = 5;

/** @param {AbortSignal} signal */
async function openExample(signal) {
  const network = await call("networks/example", {
    method: "POST",
    query: { reuse: true },
    signal,
  });
  const first = (await fittedMaps(network.id, signal)).at(-1);
  if (first) return go(href(["maps", first.id]));
  const job =
    (await activeJobs(signal)).find((it) => it.network === network.id && isFit(it)) ??
    (await call("maps", {
      method: "POST",
      json: { network: network.id, landmarks: EXAMPLE_LANDMARKS },
      signal,
    }));
  go(href(["jobs", job.id]));
}

/** @param {AbortSignal} signal */
function introduction(signal) {
  const outlet = h("div");
  const example = button(
    {
      class: "button primary large",
      onclick: () => perform(example, outlet, () => openExample(signal)),
    },
    "Explore the example",
    icon("arrow"),
  );
  return h(
    "div",
    { class: "introduction" },
    h("h1", {}, "See the roles in your network"),
    h(
      "p",
      {},
      "netland finds the nodes that play the same part, even when they never link to each other. ",
      "It draws each role as a landmark, joined by roads. Zoom into any landmark to see what it is made of.",
    ),
    h("div", { class: "row" }, example, h("small", {}, "A synthetic university department")),
    outlet,
  );
}

/**
 * @param {Network} network
 * @param {Job[]} fits Those under way.
 * @param {AbortSignal} signal
 */
function networkRow(network, fits, signal) {
  const address = href(["networks", network.id]);
  const facts = [counted(network.nodes, "node"), counted(network.edges, "link")];
  const running = new Set(fits.filter((job) => job.network === network.id));
  async function links() {
    const all = await fittedMaps(network.id, signal);
    const more = all.length - MAPS_SHOWN;
    return [
      [...running].map((job) =>
        h("a", { class: "map-link busy", href: href(["jobs", job.id]) }, "Fitting…"),
      ),
      mapLinks(all).slice(0, MAPS_SHOWN),
      h(
        "a",
        { class: "quiet", href: address },
        more > 0 ? `${more} more` : [icon("plus"), "New map"],
      ),
    ];
  }
  const maps = h("div", { class: "contents" }, deferred(signal, links));
  for (const job of running) {
    untilEnded(job, signal).then(() => {
      running.delete(job);
      if (!signal.aborted) fill(maps, deferred(signal, links));
    });
  }
  return h(
    "li",
    {},
    h(
      "a",
      { class: "network-name", href: address },
      h("strong", {}, network.name),
      h(
        "small",
        {},
        [
          ...facts,
          network.directed ? "directed" : "undirected",
          date(network.created_at),
          ...(network.owner ? [network.owner] : []),
        ].join(" · "),
      ),
    ),
    maps,
  );
}

/** @param {AbortSignal} signal */
async function library(signal) {
  const fits = (await activeJobs(signal)).filter(isFit);
  return pager({
    path: "networks",
    signal,
    render: (networks) =>
      h(
        "ul",
        { class: "library card" },
        networks.map((each) => networkRow(each, fits, signal)),
      ),
    whenEmpty: empty("Nothing here yet", "Your networks and their maps will be listed here."),
  });
}

/** @type {(route: unknown, signal: AbortSignal) => import("../core/route.js").Page} */
export function homePage(_route, signal) {
  const outlet = h("div", { class: "card stack upload-outlet" });
  return {
    element: h(
      "div",
      { class: "page" },
      h("div", { class: "hero" }, introduction(signal), uploader(outlet, signal)),
      outlet,
      section(
        "Networks and maps",
        deferred(signal, () => library(signal)),
      ),
    ),
  };
}
