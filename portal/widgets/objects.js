// How parts, documents and changes appear wherever they are named.

import { h, styled } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { capital, count, moment, names } from "../lib/text.js";
import { icon } from "./icons.js";
import { entry } from "./layout.js";

/** @import { Change, Ref, Twin } from "../api/types.js" */
/** @import { Content } from "../lib/dom.js" */

/** In the order in which a change goes through them. */
export const CHANGE_KINDS = ["observation", "request", "order", "activity"];

/** Statuses are free text. One that fits none of these stays grey. */
const TONES = {
  good: /^(approved|released|resolved|completed?|done|finished|implemented|active)$/i,
  warn: /^(open|proposed|pending|draft|preliminary|in[ _](work|review|progress)|not[ _]yet[ _]approved)$/i,
  bad: /^(rejected|disapproved|withdrawn|obsolete|cancell?ed)$/i,
};

/** @param {Pick<Ref, "kind" | "uid">} object */
export function linkTo({ kind, uid }) {
  return link(`${kind === "part" ? "parts" : CHANGE_KINDS.includes(kind) ? "changes" : "objects"}/${uid}`);
}

/** @param {Ref} object */
export function iconOf({ kind }) {
  return icon(kind === "part" ? "part" : CHANGE_KINDS.includes(kind) ? "change" : "document");
}

/** @param {Pick<Ref, "id" | "name">} object */
export function title(object) {
  const [first, second] = names(object);
  return [h("strong", {}, first), second && ` ${second}`];
}

/** @param {Ref} object */
export function objectLink(object) {
  return h("a", { href: linkTo(object) }, title(object));
}

/**
 * @param {Content} text
 * @param {string} tone
 */
export function badge(text, tone = "") {
  return h("span", { class: `badge ${tone}` }, text);
}

/** @param {string | null | undefined} status */
export function statusBadge(status) {
  return status && badge(status, Object.entries(TONES).find(([, pattern]) => pattern.test(status))?.[0]);
}

/** @param {Change} change */
export function changeBadge({ status, open }) {
  return statusBadge(status || (open ? "open" : "closed"));
}

/** @param {Pick<Ref, "version">} object */
export function versionText({ version }) {
  return version && `Version ${version}`;
}

/**
 * What tells an item from the others with its id.
 * @param {Twin | null} twin
 */
export function originText(twin) {
  if (!twin) return undefined;
  const { project, source, date } = twin;
  // The end of a long path says most.
  const file = source?.replace(/^.+(?=([/\\][^/\\]+){2}$)/, "…");
  const from = file && `from ${file}${date ? ` of ${moment(date)}` : ""}`;
  const text = capital([from, project && `in project ${project}`].filter(Boolean).join(", "));
  return text && h("span", { title: source }, text);
}

/** @param {string | null} colour */
export function swatch(colour) {
  if (!colour || !CSS.supports("color", colour)) return h("span", { class: "no-swatch" }, icon("part"));
  return styled(h("span", { class: "swatch", title: `Colour ${colour}`, "aria-hidden": "true" }), {
    "--colour": colour,
  });
}

/** @param {number} changes how many are open */
export function changeMark(changes) {
  const text = count(changes, "open change");
  return (
    changes > 0 &&
    h("span", { class: "mark warn", role: "img", title: text, "aria-label": text }, icon("change"))
  );
}

/**
 * @param {Ref} object
 * @param {Content[]} detail
 */
export function objectEntry(object, ...detail) {
  const end = statusBadge(object.status);
  return entry({
    start: iconOf(object),
    title: objectLink(object),
    detail: [versionText(object), ...detail],
    end,
  });
}

/** @param {Change} change */
export function changeEntry(change) {
  const link = objectLink({ ...change, name: change.name || change.description });
  return entry({
    start: iconOf(change),
    title: link,
    detail: [capital(change.kind), change.category],
    end: changeBadge(change),
  });
}

/**
 * A node of a diagram.
 * @param {Ref} object
 * @param {{ isCurrent: boolean, text?: Content, badges: Content }} parts
 */
export function objectCard(object, { isCurrent, text, badges }) {
  const [first, second] = names(object);
  const version = object.version && h("span", { class: "quiet" }, ` ${object.version}`);
  return h("a", { class: "card", href: linkTo(object), "aria-current": isCurrent && "true" }, [
    h("span", {}, h("strong", {}, first), version),
    (second || text) && h("span", {}, second || text),
    h("span", { class: "row" }, badges),
  ]);
}
