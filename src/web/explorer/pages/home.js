// The first page: the example, an upload, and what was mapped before.

import { call, isCancel } from "../core/api.js";
import { counted } from "../core/format.js";
import { isActive } from "../core/jobs.js";
import { go, href } from "../core/route.js";
import { fill, h, succession } from "../ui/dom.js";
import { button } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { pager } from "../ui/pager.js";
import { deferred, empty, failure, perform } from "../ui/states.js";
import { section } from "../ui/tables.js";
import { dropZone, upload } from "./files.js";
import { fittedMaps, mapLink } from "./map-list.js";
import { readingForm } from "./reading-form.js";
/** @import { Job, Network } from "../core/types.js" */

const MAPS_SHOWN = 3;
const EXAMPLE_SLOT = `netland-example:${location.pathname}`;

/**
 * Reuses the example that this browser stored before, so that the list does not fill with copies.
 * @param {AbortSignal} signal
 */
async function openExample(signal) {
  const earlier = localStorage.getItem(EXAMPLE_SLOT);
  /** @type {{ items: Network[] }} */
  const { items } = await call("networks", { signal });
  const network =
    items.find(({ id }) => id === earlier) ??
    (await call("networks/example", { method: "POST", signal }));
  localStorage.setItem(EXAMPLE_SLOT, network.id);
  const first = (await fittedMaps(network.id, signal)).at(-1);
  if (first) return go(href(["maps", first.id]));
  const job = await call("maps", { method: "POST", json: { network: network.id }, signal });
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
 * @param {Element} outlet
 * @param {AbortSignal} signal
 */
function uploader(outlet, signal) {
  const nextSignal = succession(signal);

  /** @param {import("./files.js").Source} source */
  async function send(source) {
    const current = nextSignal();
    try {
      go(href(["networks", (await upload(source, outlet, current)).id]));
    } catch (error) {
      if (current.aborted) return;
      if (isCancel(error)) fill(outlet);
      else
        fill(outlet, failure(error), readingForm(source, {}, send)).scrollIntoView({
          block: "nearest",
        });
    }
  }
  return dropZone("Drop your files here, or browse", signal, send);
}

/**
 * @param {Network} network
 * @param {Job[]} fits Those under way.
 * @param {AbortSignal} signal
 */
function networkRow(network, fits, signal) {
  const address = href(["networks", network.id]);
  const facts = [counted(network.nodes, "node"), counted(network.edges, "link")];
  const maps = deferred(signal, async () => {
    const all = await fittedMaps(network.id, signal);
    const more = all.length - MAPS_SHOWN;
    return [
      fits
        .filter((job) => job.network === network.id)
        .map((job) => h("a", { class: "map-link busy", href: href(["jobs", job.id]) }, "Fitting…")),
      all.slice(0, MAPS_SHOWN).map(mapLink),
      h(
        "a",
        { class: "quiet", href: address },
        more > 0 ? `${more} more` : [icon("plus"), "New map"],
      ),
    ];
  });
  return h(
    "li",
    {},
    h(
      "a",
      { class: "network-name", href: address },
      h("strong", {}, network.name),
      h("small", {}, [...facts, network.directed ? "directed" : "undirected"].join(" · ")),
    ),
    maps,
  );
}

/** @param {AbortSignal} signal */
async function library(signal) {
  /** @type {{ items: Job[] }} */
  const jobs = await call("jobs", { signal });
  const fits = jobs.items.filter((job) => job.kind === "fit" && isActive(job));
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
