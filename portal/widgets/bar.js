// The bar at the top of every page.

import { send } from "../api/client.js";
import { h } from "../lib/dom.js";
import { mayLookBack } from "../lib/rights.js";
import { asOf, link } from "../lib/route.js";
import { searchBox } from "./search-box.js";
import { toastError } from "./states.js";

/** @import { Me } from "../api/types.js" */

/** The first page of each is where its link leads. */
const AREAS = [
  { title: "Products", pages: ["", "parts", "compare", "objects"] },
  { title: "Changes", pages: ["changes"] },
  { title: "Commits", pages: ["commits"] },
  { title: "Subscriptions", pages: ["subscriptions"] },
  { title: "Import", pages: ["import"] },
  { title: "Console", pages: ["console"] },
];

/** They are not offered while the portal shows the past. */
export const PAGES_THAT_WRITE = ["subscriptions", "import", "console"];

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
  const areas = AREAS.filter(({ pages }) => pages[0] !== "commits" || mayLookBack(me));
  const [home, links] = [brand(), areas.map(({ title }) => h("a", {}, title))];
  const readOnly = h("a", { class: "badge", title: "This server has no users" }, "Read-only");
  const account = me.has_users
    ? [h("span", { class: "user quiet" }, me.user), h("button", { onclick: logOut }, "Log out")]
    : readOnly;
  const nav = h("nav", { "aria-label": "Main" }, links);
  return {
    element: h(
      "header",
      { class: "bar" },
      h("div", {}, home, nav, searchBox(), h("div", { class: "row" }, account)),
    ),
    /** @param {string} page */
    update(page) {
      home.href = link("");
      readOnly.href = link("import");
      areas.forEach(({ pages }, index) => {
        links[index].href = link(pages[0]);
        links[index].hidden = Boolean(asOf()) && PAGES_THAT_WRITE.includes(pages[0]);
        links[index].ariaCurrent = pages.includes(page) ? "page" : null;
      });
    },
  };
}

/** Loading the page anew leaves nothing of this user in memory for the next one. */
function logOut() {
  send("DELETE", "session").then(() => location.assign(location.pathname), toastError);
}
