// The URL is the state of the portal: `#/parts/UID?tab=documents`. A hash works behind any prefix of a proxy.

/** @typedef {Record<string, string | null | undefined>} Parameters */
/** @typedef {{ page: string, uid: string, parameters: Record<string, string | undefined> }} Route */

let navigations = 0;
addEventListener("hashchange", () => navigations++);

/** @returns {Route} */
export function currentRoute() {
  const [, page = "", uid = "", query] = /^#\/([^/?]*)\/?([^?]*)\??(.*)/.exec(location.hash) ?? [];
  return { page, uid, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

/** The commit or the time whose state the portal shows. The present has none. */
export function asOf() {
  return currentRoute().parameters.as_of?.trim() || undefined;
}

/**
 * It stays in the state that is shown, unless the parameters have an `as_of` of their own.
 * @param {string} path such as `parts/UID`
 * @param {Parameters} parameters
 */
export function link(path, parameters = {}) {
  return `#/${path}${queryString({ as_of: asOf(), ...parameters })}`;
}

/**
 * The current view, with some parameters changed.
 * @param {Parameters} changes
 */
export function linkWith(changes) {
  const { page, uid, parameters } = currentRoute();
  return link(uid ? `${page}/${uid}` : page, { ...parameters, ...changes });
}

/** @param {string} target */
export function go(target) {
  location.hash = target;
}

/**
 * Notes in the URL what the page already shows. It adds no step for the Back button.
 * @param {Parameters} changes
 */
export function remember(changes) {
  history.replaceState(history.state, "", linkWith(changes));
}

/** Gives a test of whether the user is still at this view. Late work must not touch the URL of the next one. */
export function whileHere() {
  const own = navigations;
  return () => own === navigations;
}

/** Shows the current view again, with fresh data. */
export function refresh() {
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/**
 * With its `?`, and without the parameters that are empty.
 * @param {Record<string, string | number | boolean | null | undefined>} parameters
 */
export function queryString(parameters) {
  const stated = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return stated.length ? `?${new URLSearchParams(stated.map(([name, value]) => [name, String(value)]))}` : "";
}
