// The bar at the top of every page.

import { send } from "../api/client.js";
import { h } from "../lib/dom.js";
import { searchBox } from "./search-box.js";
import { toastError } from "./states.js";

/** @import { Me } from "../api/types.js" */

/** The first page of each is where its link leads. */
const AREAS = [
  { title: "Products", pages: ["", "parts", "compare", "objects"] },
  { title: "Changes", pages: ["changes"] },
  { title: "Subscriptions", pages: ["subscriptions"] },
  { title: "Import", pages: ["import"] },
  { title: "Console", pages: ["console"] },
];

export function brand() {
  const logo = h("img", { src: "portal/icon.svg", alt: "", width: 26, height: 26 });
  return h(
    "a",
    { class: "brand", href: "#/", "aria-label": "plm-services" },
    logo,
    h("span", {}, "plm-services"),
  );
}

/** @param {Me} me */
export function bar(me) {
  const links = AREAS.map(({ title, pages }) => h("a", { href: `#/${pages[0]}` }, title));
  const account = me.has_users
    ? [h("span", { class: "user quiet" }, me.user), h("button", { onclick: logOut }, "Log out")]
    : h("a", { class: "badge", href: "#/import", title: "This server has no users" }, "Read-only");
  const nav = h("nav", { "aria-label": "Main" }, links);
  return {
    element: h(
      "header",
      { class: "bar" },
      h("div", {}, brand(), nav, searchBox(), h("div", { class: "row" }, account)),
    ),
    /** @param {string} page */
    markCurrent(page) {
      AREAS.forEach(({ pages }, index) => (links[index].ariaCurrent = pages.includes(page) ? "page" : null));
    },
  };
}

/** Loading the page anew leaves nothing of this user in memory for the next one. */
function logOut() {
  send("DELETE", "session").then(() => location.assign(location.pathname), toastError);
}
