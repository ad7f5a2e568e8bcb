// Shows the page that the address names.

import { keepKey, onKeyWanted } from "./core/key.js";
import { currentRoute, hrefWith, rewrite } from "./core/route.js";
import { homePage } from "./pages/home.js";
import { jobPage } from "./pages/job.js";
import { networkPage } from "./pages/network.js";
import { fill, h } from "./ui/dom.js";
import { header } from "./ui/header.js";
import { keyDialog } from "./ui/key-dialog.js";
import { empty } from "./ui/states.js";
import { workspacePage } from "./workspace/page.js";
/** @import { Page, Route } from "./core/route.js" */

/** @type {Record<string, (route: Route, signal: AbortSignal) => Page>} */
const PAGES = { "": homePage, networks: networkPage, jobs: jobPage, maps: workspacePage };

/** @returns {Page} */
function missingPage() {
  const home = h("a", { href: "#/" }, "See all networks");
  return { element: h("div", { class: "page" }, empty("There is no such page", home)) };
}

const controls = h("div", { class: "header-controls" });
const main = h("main", { tabindex: -1 });
document.body.prepend(header(controls), main);

/** @type {{ section: string, page: Page, controller: AbortController } | undefined} */
let shown;

/** A program that opens the explorer may give a key after the `#`, which no request carries. */
function takeKeyFromAddress() {
  const { key } = currentRoute().query;
  if (!key) return;
  rewrite(hrefWith({ key: undefined }));
  keepKey(key, false);
}

function show() {
  takeKeyFromAddress();
  const route = currentRoute();
  if (shown?.section === route.section && shown.page.update) return shown.page.update(route);

  shown?.controller.abort();
  document.title = "netland";
  const controller = new AbortController();
  const open = Object.hasOwn(PAGES, route.section) ? PAGES[route.section] : missingPage;
  const page = open(route, controller.signal);
  fill(controls, page.controls);
  fill(main, page.element).scrollTo(0, 0);
  if (shown) main.focus({ preventScroll: true });
  shown = { section: route.section, page, controller };
}

onKeyWanted(keyDialog);
addEventListener("hashchange", show);
show();
