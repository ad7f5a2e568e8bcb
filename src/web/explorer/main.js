// Shows the page that the address names.

import { keysPage } from "./access/keys-page.js";
import { endedPage, sharedMapPage } from "./access/share-pages.js";
import { call } from "./core/api.js";
import { borrowKey, hasShare, onKeyWanted, storedKey } from "./core/key.js";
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
const PAGES = {
  "": homePage,
  networks: networkPage,
  jobs: jobPage,
  maps: workspacePage,
  keys: keysPage,
};
/** A page that is left open learns this soon that its share has ended. */
const SHARE_CHECK_MS = 10_000;

/** @returns {Page} */
function missingPage() {
  const home = h("a", { href: "#/" }, "See all networks");
  return { element: h("div", { class: "page" }, empty("There is no such page", home)) };
}

const controls = h("div", { class: "header-controls" });
const main = h("main", { tabindex: -1 });

/** @type {{ section: string, page: Page, controller: AbortController } | undefined} */
let shown;
let shareHasEnded = false;

/**
 * A share's link, or a program that opens the explorer, gives a key after the `#`, which no request
 * carries. Tells whether it is another than the one in use.
 */
function takeKeyFromAddress() {
  const [{ key }, earlier] = [currentRoute().query, storedKey()];
  if (!key) return false;
  rewrite(hrefWith({ key: undefined }));
  borrowKey(key);
  return key !== earlier;
}

/** @param {string} section */
function pageFor(section) {
  if (shareHasEnded) return endedPage;
  if (hasShare() && section !== "maps") return sharedMapPage;
  return Object.hasOwn(PAGES, section) ? PAGES[section] : missingPage;
}

function show() {
  // All that is on the page was read with the earlier key.
  if (takeKeyFromAddress()) return location.reload();
  const route = currentRoute();
  if (!shareHasEnded && shown?.section === route.section && shown.page.update)
    return shown.page.update(route);

  shown?.controller.abort();
  document.title = "netland";
  const controller = new AbortController();
  const page = pageFor(route.section)(route, controller.signal);
  fill(controls, page.controls);
  fill(main, page.element).scrollTo(0, 0);
  if (shown) main.focus({ preventScroll: true });
  shown = { section: route.section, page, controller };
}

function endShare() {
  if (shareHasEnded) return;
  shareHasEnded = true;
  show();
}

takeKeyFromAddress();
document.body.prepend(header(controls), main);
onKeyWanted(keyDialog);
addEventListener("shareended", endShare);
setInterval(() => hasShare() && !shareHasEnded && call("me").catch(() => {}), SHARE_CHECK_MS);
addEventListener("hashchange", show);
show();
