// The pieces that pages are put together from.

import { h } from "../lib/dom.js";
import { icon } from "./icons.js";
import { toast } from "./states.js";

/** @import { Content } from "../lib/dom.js" */

/**
 * @param {Content} title
 * @param {{ above?: Content, below?: Content, actions?: Content }} around
 */
export function heading(title, { above, below, actions } = {}) {
  return h("div", { class: "heading" }, [
    h("div", {}, above && h("div", { class: "row" }, above), h("h1", {}, title), below && h("p", {}, below)),
    actions && h("div", { class: "row" }, actions),
  ]);
}

/**
 * @param {string | null} title
 * @param {Content[]} content
 */
export function section(title, ...content) {
  return h("section", { class: "card padded", "aria-label": title }, title && h("h2", {}, title), content);
}

/** @param {...Content[]} stacks side by side, where there is room */
export function columns(...stacks) {
  return h(
    "div",
    { class: "columns" },
    stacks.map((stack) => h("div", { class: "stack" }, stack)),
  );
}

/**
 * Links to views, of which one is shown.
 * @param {string} label
 * @param {{ title: string, href: string, isCurrent: boolean }[]} views
 */
export function tabs(label, views) {
  const links = views.map(({ title, href, isCurrent }, index) =>
    h("a", { id: `tab-${index}`, href, "aria-current": isCurrent && "page" }, title),
  );
  return h("nav", { class: "tabs", "aria-label": label }, links);
}

/**
 * @param {string[]} titles
 * @param {HTMLElement} body
 */
export function table(titles, body) {
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      titles.map((title) => h("th", { scope: "col" }, title)),
    ),
  );
  return h("div", { class: "scrolls" }, h("table", {}, head, body));
}

/** @param {Content[]} cells */
export function tableRow(...cells) {
  return h(
    "tr",
    {},
    cells.map((cell) => h("td", {}, cell)),
  );
}

/** @param {[Content, Content][]} pairs those without a value are left out */
export function facts(pairs) {
  return h(
    "dl",
    {},
    pairs.map(([name, value]) => value && [h("dt", {}, name), h("dd", {}, value)]),
  );
}

/**
 * A line of a list.
 * @param {{ start?: Content, title: Content, detail?: Content[], end?: Content }} parts
 */
export function entry({ start, title, detail = [], end }) {
  const below = detail.filter(Boolean).map((part, index) => [index > 0 && " · ", part]);
  const text = h("div", { class: "text" }, h("div", {}, title), h("div", { class: "quiet small" }, below));
  return h("li", {}, h("div", { class: "entry" }, start, text, end));
}

/**
 * @param {string} title
 * @param {HTMLElement} control
 */
export function field(title, control) {
  return h("label", {}, h("span", {}, title), control);
}

/**
 * @param {[value: string, title: string][]} options
 * @param {string | undefined} chosen
 * @param {import("../lib/dom.js").Attributes} attributes
 */
export function choice(options, chosen, attributes) {
  return h(
    "select",
    attributes,
    options.map(([value, title]) => h("option", { value, selected: value === chosen }, title)),
  );
}

/**
 * A button that opens a list of links. They are made each time, so they can depend on the state of the page.
 * @param {Content} title
 * @param {() => Node[]} links
 */
export function menu(title, links) {
  const popup = h("div", { class: "popup" });
  const button = h("summary", { class: "button", onclick: () => popup.replaceChildren(...links()) }, title);
  const details = h("details", { class: "menu" }, button, popup);
  popup.addEventListener("click", () => (details.open = false));
  // Some browsers give a link no focus, and the menu would close before the click.
  popup.onmousedown = (event) => event.preventDefault();
  details.addEventListener("focusout", ({ relatedTarget }) => {
    details.open &&= relatedTarget instanceof Node && details.contains(relatedTarget);
  });
  details.onkeydown = ({ key }) => {
    if (key !== "Escape") return;
    details.open = false;
    button.focus();
  };
  return details;
}

/**
 * Nothing on a page without TLS, where the browser keeps the clipboard to itself.
 * @param {string} what
 * @param {string} text
 */
export function copyButton(what, text) {
  const copy = () =>
    navigator.clipboard.writeText(text).then(
      () => toast(`Copied ${what}.`),
      () => toast("The browser did not allow that. Select the text and copy it."),
    );
  return (
    isSecureContext && h("button", { onclick: copy, "aria-label": `Copy ${what}` }, icon("copy"), "Copy")
  );
}
