// The bar at the top of every page, with the theme's switch.

import { forgetKey, storedKey } from "../core/key.js";
import { h } from "./dom.js";
import { button, iconButton } from "./fields.js";

const THEME_SLOT = "netland-theme";
const root = document.documentElement;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

function applyTheme() {
  root.dataset.theme =
    localStorage.getItem(THEME_SLOT) ?? (systemIsDark.matches ? "dark" : "light");
  dispatchEvent(new Event("themechange"));
}

/** Switching to the system's own theme goes back to following the system. */
function switchTheme() {
  const dark = root.dataset.theme !== "dark";
  if (dark === systemIsDark.matches) localStorage.removeItem(THEME_SLOT);
  else localStorage.setItem(THEME_SLOT, dark ? "dark" : "light");
  applyTheme();
}

function signOut() {
  forgetKey();
  location.reload();
}

/** @param {HTMLElement} slot For the page's own controls. */
export function header(slot) {
  applyTheme();
  systemIsDark.addEventListener("change", applyTheme);
  const forget = button({ class: "quiet", hidden: !storedKey(), onclick: signOut }, "Forget key");
  addEventListener("keygiven", () => (forget.hidden = false));
  return h(
    "header",
    { class: "header" },
    h(
      "a",
      { class: "brand", href: "#/", "aria-label": "netland: all networks" },
      h("img", { src: "explorer/logo.svg", alt: "", width: 26, height: 26 }),
      h("span", {}, "netland"),
    ),
    slot,
    forget,
    h("a", { class: "quiet", href: "docs/" }, "API"),
    iconButton("moon", "Switch between light and dark", switchTheme),
  );
}
