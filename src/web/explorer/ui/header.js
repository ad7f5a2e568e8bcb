// The bar at the top of every page, with the theme's switch.

import { watchCaller } from "../core/caller.js";
import { dropKey, forgetKey, hasShare, storedKey } from "../core/key.js";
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
  (hasShare() ? dropKey : forgetKey)();
  location.reload();
}

function access() {
  const keys = h("a", { class: "quiet", href: "#/keys", title: "Keys and shares", hidden: true });
  const forget = button({ class: "quiet", onclick: signOut });
  function showKey() {
    forget.hidden = !storedKey();
    forget.textContent = hasShare() ? "Leave this share" : "Forget key";
    root.toggleAttribute("data-share", hasShare());
  }
  addEventListener("keygiven", showKey);
  showKey();
  watchCaller((caller) => {
    keys.hidden = caller?.kind !== "user" && caller?.kind !== "administrator";
    keys.textContent = caller?.user ?? "Keys";
  });
  return [keys, forget];
}

/** @param {HTMLElement} slot For the page's own controls. */
export function header(slot) {
  applyTheme();
  systemIsDark.addEventListener("change", applyTheme);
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
    access(),
    h("a", { class: "quiet", href: "docs/" }, "API"),
    iconButton("moon", "Switch between light and dark", switchTheme),
  );
}
