// How old and new values are shown: in a comparison, a commit and the preview of an import.

import { h } from "../lib/dom.js";
import { capital, count, measure, quantity, withSymbols } from "../lib/text.js";
import { table, tableRow } from "./layout.js";
import { nothing } from "./states.js";

/** @import { ImportChange, PartChange, Position, Shape } from "../api/types.js" */
/** @import { Content } from "../lib/dom.js" */

/** @typedef {{ what: string, where?: string | false | null, old?: string | null, new?: string | null }} Line */

/** @type {Record<string, string | undefined>} */
export const TONES = { added: "good", removed: "bad" };

/** What goes before the subject of a part's change, by its kind. */
const PREFIXES = new Map([
  ["usage", "Uses"],
  ["quantity", "Quantity of"],
  ["placement", "Place of"],
  ["document", "Document"],
  ["file", "File"],
]);

/** The same for a difference in structure. */
const STRUCTURE_PREFIXES = new Map([
  ["quantity-changed", "Quantity of"],
  ["version-changed", "Version of"],
  ["name-changed", "Name of"],
  ["shape-changed", "Shape of"],
  ["moved", "Place of"],
]);

/**
 * What a side says about the thing that differs.
 * @param {string} kind
 * @param {Position | null} position
 */
export function positionText(kind, position) {
  if (!position) return undefined;
  const { version, name, parent, instance, placement, shape } = position;
  if (kind === "version-changed") return version;
  if (kind === "name-changed") return name;
  if (kind === "shape-changed") return shape ? shapeText(shape) : undefined;
  if (kind !== "moved") return `× ${quantity(position)}`;
  return placement
    ? `${instance ?? ""} at ${placement.origin.map((x) => measure(x)).join(", ")}`
    : `in ${parent}`;
}

/** @param {Shape} shape */
function shapeText({ min, max, faces }) {
  const size = max.map((high, axis) => measure(high - min[axis])).join(" × ");
  return `${size} mm${faces == null ? "" : `, ${count(faces, "face")}`}`;
}

/**
 * @param {PartChange} change
 * @returns {Line}
 */
export function commitLine({ kind, version, subject, old, new: next }) {
  const what = [PREFIXES.get(kind), subject].filter(Boolean).join(" ") || (kind === "part" ? "id" : kind);
  return { what, where: kind !== "version" && version && `in version ${version}`, old, new: next };
}

/**
 * @param {ImportChange} change
 * @returns {Line}
 */
export function importLine({ kind, subject, version, in_new_version, old, new: next, difference }) {
  const where =
    !kind.endsWith("version") && version && `in ${in_new_version ? "new " : ""}version ${version}`;
  if (!difference) {
    return { what: kind === "new-version" ? "New version" : subject, where, old: old?.text, new: next?.text };
  }
  return {
    what: `${STRUCTURE_PREFIXES.get(difference.kind) ?? "Uses"} ${subject}`,
    where,
    old: positionText(difference.kind, difference.old),
    new: positionText(difference.kind, difference.new),
  };
}

/**
 * @param {Line[]} lines
 * @param {number} total how many there are, with those that the server has left out
 * @returns {Content}
 */
export function valueTable(lines, total = lines.length) {
  /** @type {(tag: "del" | "ins", text?: string | null) => Content} */
  const value = (tag, text) => (text == null ? "–" : h(tag, {}, withSymbols(text) || "(empty)"));
  const rows = lines.map(({ what, where, old, new: next }) =>
    tableRow(
      [capital(what), where && h("span", { class: "quiet small" }, ` ${where}`)],
      value("del", old),
      // Two shapes, or two turns of a part, can read alike.
      [value("ins", next), old === next && h("span", { class: "quiet small" }, " (differs in detail)")],
    ),
  );
  return [
    rows.length > 0 &&
      h("div", { class: "values" }, table(["What", "Before", "After"], h("tbody", {}, rows))),
    total > rows.length && nothing(`${count(total - rows.length, "more change")} not listed.`),
  ];
}
