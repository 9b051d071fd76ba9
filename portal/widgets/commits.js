// How commits appear in lists.

import { nextCommits } from "../api/commits.js";
import { h } from "../lib/dom.js";
import { asOf, link } from "../lib/route.js";
import { capital, moment } from "../lib/text.js";
import { icon } from "./icons.js";
import { entry } from "./layout.js";
import { badge } from "./objects.js";
import { later, toastError } from "./states.js";

/** @import { Commit } from "../api/types.js" */
/** @import { Content } from "../lib/dom.js" */

/**
 * When, by whom and where.
 * @param {Commit} commit
 */
export function commitFacts({ time, user, projects }) {
  return [moment(time), user ?? "the server’s operator", projects.filter(Boolean).join(", ")].filter(Boolean);
}

/**
 * @param {Commit} commit
 * @param {Content} [actions]
 */
export function commitEntry(commit, actions) {
  const { number, summary, action } = commit;
  const name = h(
    "a",
    { href: link(`commits/${number}`) },
    h("strong", {}, `Commit ${number}`),
    ` ${summary}`,
  );
  return entry({
    title: [name, " ", asOf() === String(number) && badge("shown now", "warn")],
    detail: [capital(action), ...commitFacts(commit)],
    end: actions && h("div", { class: "row" }, actions),
  });
}

/**
 * A button that opens a page in the state that a commit has left.
 * @param {string} path
 * @param {number} commit
 */
export function viewAsOf(path, commit) {
  return h(
    "a",
    { class: "button", href: link(path, { as_of: String(commit) }) },
    icon("clock"),
    "View as of then",
  );
}

/**
 * A list of commits, newest first, that grows a page at a time.
 * @param {string} path
 * @param {{ item: (commit: Commit) => Node, empty: Content, limit: number }} view
 */
export function commitList(path, { item, empty, limit }) {
  const list = h("ul", { class: "list commits" });
  const more = h("button", { onclick: () => extend().catch(toastError) }, "Show older commits");
  /** @type {number | null} */
  let next = null;
  async function extend() {
    const before = next;
    const page = await nextCommits(path, { before, limit });
    if (before !== next) return;
    list.append(...page.items.map(item));
    next = page.next ?? 0;
    more.hidden = !next;
  }
  return later(() => extend().then(() => (list.children.length ? [list, more] : empty)));
}
