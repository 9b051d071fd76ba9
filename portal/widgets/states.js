// What stands in for content that is loading, has failed or does not exist.

import { Problem } from "../api/client.js";
import { fill, h } from "../lib/dom.js";
import { asOf, link } from "../lib/route.js";
import { capital, measure } from "../lib/text.js";
import { icon } from "./icons.js";

/** @import { Page } from "../api/types.js" */
/** @import { Content } from "../lib/dom.js" */
/** @import { IconName } from "./icons.js" */

const TOAST_MS = 6000;

/** @type {Record<number, string | undefined>} */
const ADVICE = {
  0: "Check your connection, and try again.",
  403: "Ask the administrator of this server for the right.",
  404: "It may have been removed, or be hidden from you. Search for it by its id.",
};

export const toasts = h("div", { class: "toasts", role: "status" });

/** @param {string} message */
export function toast(message) {
  const shown = h("p", {}, message);
  fill(toasts, shown);
  setTimeout(() => shown.remove(), TOAST_MS);
}

/** @param {unknown} error */
export function toastError(error) {
  toast(explain(error));
}

/**
 * The cause, and what to do about it.
 * @param {unknown} error
 */
export function explain(error) {
  const cause = capital(error instanceof Error ? error.message : String(error)).replace(/\.?$/, ".");
  if (asOf() && error instanceof Problem && error.status === 404)
    return `${cause} It may not have existed at that time.`;
  const advice = error instanceof Problem ? ADVICE[error.status] : "Reload the page.";
  return advice ? `${cause} ${advice}` : cause;
}

/**
 * @param {IconName} symbol
 * @param {string} title
 * @param {Content} advice
 * @param {Content} [more]
 */
export function notice(symbol, title, advice, more) {
  return h("div", { class: "notice" }, icon(symbol), h("h2", {}, title), h("p", {}, advice), more);
}

/**
 * @param {unknown} error
 * @param {() => void} retry
 */
export function failure(error, retry) {
  const isMissing = error instanceof Problem && error.status === 404;
  const way = isMissing
    ? h("a", { class: "button", href: link("") }, "Go to the products")
    : h("button", { onclick: retry }, "Try again");
  const shown = notice("alert", isMissing ? "Not found" : "That did not work", explain(error), way);
  shown.role = "alert";
  return shown;
}

export function loading() {
  return h("div", { class: "loading", role: "status" }, "Loading…");
}

/** @param {Content} text */
export function nothing(text) {
  return h("p", { class: "quiet" }, text);
}

/**
 * A placeholder that gives way to the content, or to the reason why there is none.
 * @param {() => Promise<Content>} load
 */
export function later(load) {
  const place = h("div", { class: "later" });
  function attempt() {
    fill(place, loading());
    load().then(
      (content) => fill(place, content),
      (error) => fill(place, failure(error, attempt)),
    );
  }
  attempt();
  return place;
}

/**
 * A list that grows a page at a time.
 * @template T
 * @param {(offset: number) => Promise<Page<T>>} load
 * @param {object} view
 * @param {(item: T) => Node} view.item
 * @param {Content} view.empty
 * @param {HTMLElement} [view.list] takes the items
 * @param {(list: HTMLElement) => Content} [view.frame] goes around the list
 */
export function paged(load, { item, empty, list = h("ul", { class: "list" }), frame = (list) => list }) {
  const more = h("button", { onclick: () => extend().catch(toastError) });
  let shown = 0;
  async function extend() {
    const offset = shown;
    const { items, total } = await load(offset);
    if (offset !== shown) return;
    list.append(...items.map(item));
    shown += items.length;
    fill(more, `Show more (${measure(total - shown)} left)`).hidden = shown >= total;
  }
  return later(() => extend().then(() => (shown ? [frame(list), more] : empty)));
}
