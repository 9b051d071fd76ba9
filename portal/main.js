// Starts the portal, and shows the page that the URL names.

import { LOGGED_OUT, Problem, get } from "./api/client.js";
import { fill, h } from "./lib/dom.js";
import { asOf, currentRoute, linkWith, refresh } from "./lib/route.js";
import { changePage } from "./pages/change.js";
import { changesPage } from "./pages/changes.js";
import { commitPage } from "./pages/commit.js";
import { commitsPage } from "./pages/commits.js";
import { comparePage } from "./pages/compare.js";
import { consolePage } from "./pages/console.js";
import { importPage } from "./pages/import.js";
import { loginPage } from "./pages/login.js";
import { objectPage } from "./pages/object.js";
import { partPage } from "./pages/part.js";
import { searchPage } from "./pages/search.js";
import { startPage } from "./pages/start.js";
import { subscriptionsPage } from "./pages/subscriptions.js";
import { PAGES_THAT_WRITE, bar } from "./widgets/bar.js";
import { heading, section } from "./widgets/layout.js";
import { pastBanner } from "./widgets/past-banner.js";
import { failure, loading, notice, toasts } from "./widgets/states.js";

/** @import { Me } from "./api/types.js" */
/** @import { Route } from "./lib/route.js" */

/** @typedef {{ title: string, content: import("./lib/dom.js").Content }} View */
/** @typedef {(route: Route, me: Me) => Promise<View>} Page */

/** A name that ends in a slash takes a uid. */
const PAGES = new Map([
  ["", startPage],
  ["changes", changesPage],
  ["changes/", changePage],
  ["commits", commitsPage],
  ["commits/", commitPage],
  ["compare", comparePage],
  ["console", consolePage],
  ["import", importPage],
  ["objects/", objectPage],
  ["parts/", partPage],
  ["search", searchPage],
  ["subscriptions", subscriptionsPage],
]);

const main = h("main", { class: "stack", tabindex: -1 }, loading());

/** @param {View} view */
function show({ title, content }) {
  document.title = `${title} · plm-services`;
  fill(main, content).ariaBusy = null;
}

/**
 * @param {Route} route
 * @param {Me} me
 * @returns {Promise<View>}
 */
async function viewOf(route, me) {
  try {
    const page = PAGES.get(route.uid ? `${route.page}/` : route.page);
    // The uid goes into the paths of the API, where dots and slashes would lead elsewhere.
    if (!page || !/^[\w-]*$/.test(route.uid)) throw new Problem(404, "This link leads to no page.");
    if (asOf() && PAGES_THAT_WRITE.includes(route.page)) return onlyInThePresent();
    return await page(route, me);
  } catch (error) {
    return { title: "Error", content: failure(error, refresh) };
  }
}

/** @returns {View} */
function onlyInThePresent() {
  const title = "The past cannot be changed";
  const way = h("a", { class: "button", href: linkWith({ as_of: undefined }) }, "Open it in the present");
  return {
    title,
    content: [
      heading(title),
      section(
        null,
        notice("clock", "This page works only in the present", "It can change what is stored.", way),
      ),
    ],
  };
}

/** @param {Me} me */
function browse(me) {
  const [top, banner] = [bar(me), pastBanner()];
  document.body.prepend(
    h("button", { class: "skip", onclick: () => main.focus() }, "Skip to the content"),
    top.element,
    banner.element,
  );
  /** @type {Route | undefined} */
  let wanted;
  async function navigate() {
    const [previous, route] = [wanted, currentRoute()];
    wanted = route;
    top.update(route.page);
    banner.update();
    main.ariaBusy = "true";
    const view = await viewOf(route, me);
    if (route !== wanted) return;
    const focused = document.activeElement?.id;
    show(view);
    if (!previous) return;
    // Within a page, as among its tabs, the focus stays on the control that was used.
    const isSamePage = previous.page === route.page && previous.uid === route.uid;
    (document.getElementById(focused ?? "") ?? main).focus({ preventScroll: true });
    if (!isSamePage) scrollTo(0, 0);
  }
  addEventListener("hashchange", navigate);
  // The URL stays, so the login leads back to this view.
  addEventListener(LOGGED_OUT, () => confirmLogout(), { once: true });
  return navigate();
}

/** Asks first, lest a proxy that answers 401 by itself make the page reload for ever. */
async function confirmLogout() {
  if (!(await get("session")).authenticated) location.reload();
}

// After a logout, Back must not bring back a page that the browser has kept in memory.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

document.body.append(main, toasts);
try {
  /** @type {Me} */
  const me = await get("session");
  if (me.authenticated) await browse(me);
  else show(loginPage(me));
} catch (error) {
  show({ title: "Error", content: failure(error, () => location.reload()) });
}
