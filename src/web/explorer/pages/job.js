// A fit under way. When it succeeds, its map takes this page's place in the history.

import { call, isCancel } from "../core/api.js";
import { counted } from "../core/format.js";
import { href, replace } from "../core/route.js";
import { fill, h } from "../ui/dom.js";
import { follow } from "../ui/progress.js";
import { deferred, empty, failure } from "../ui/states.js";

/** @type {(id: string, signal: AbortSignal) => Promise<HTMLElement>} */
async function watch(id, signal) {
  const job = await call(`jobs/${id}`, { signal });
  const network = await call(`networks/${job.network}`, { signal });
  document.title = `Mapping ${network.name} · netland`;

  const outlet = h("div");
  const back = h(
    "a",
    { class: "button", href: href(["networks", network.id]) },
    "Back to the network",
  );
  const card = h(
    "div",
    { class: "card padded stack" },
    h("h2", {}, `Mapping ${network.name}`),
    h(
      "p",
      { class: "muted" },
      `${counted(network.nodes, "node")} and ${counted(network.edges, "link")}. The fit goes on if you leave this page.`,
    ),
    outlet,
  );
  follow(job, outlet, signal).then(
    ({ map }) => replace(href(["maps", String(map)])),
    (error) => {
      if (signal.aborted) return;
      fill(card, isCancel(error) ? empty("The fit was canceled", back) : failure(error, back));
    },
  );
  return card;
}

/** @type {(route: import("../core/route.js").Route, signal: AbortSignal) => import("../core/route.js").Page} */
export const jobPage = ({ id }, signal) => ({
  element: h(
    "div",
    { class: "page slim" },
    deferred(signal, () => watch(id, signal)),
  ),
});
