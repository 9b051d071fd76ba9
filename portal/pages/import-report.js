// What an import has done, or would do.

import { h } from "../lib/dom.js";
import { link, refresh } from "../lib/route.js";
import { count, label, measure, words } from "../lib/text.js";
import { TONES, importLine, valueTable } from "../widgets/differences.js";
import { icon } from "../widgets/icons.js";
import { entry, facts, section, table, tableRow } from "../widgets/layout.js";
import { badge, title, versionText } from "../widgets/objects.js";
import { nothing, paged } from "../widgets/states.js";

/** @import { ChangedObject, Counts, ImportedSource, ImportReport, Me, Page, Reported } from "../api/types.js" */
/** @import { WarningGroup } from "../api/types.js" */
/** @import { Content } from "../lib/dom.js" */

/** @typedef {Omit<ImportedSource, "warnings"> & { warning_count: number }} Source */
/** @typedef {Omit<ImportReport, "sources"> & { sources: Source[] }} Report */

const ENTRIES_AT_ONCE = 20;

/**
 * Without each file's own list of warnings, which can be huge. The groups stand for them.
 * @param {ImportReport} report
 * @returns {Report}
 */
export function condensed(report) {
  const sources = report.sources.map(({ warnings, ...rest }) => ({
    ...rest,
    warning_count: warnings.length,
  }));
  return { ...report, sources };
}

/**
 * Opens the page of an import's commit. The store keeps no warnings, so the browser's history carries the report there,
 * and over a reload.
 * @param {Report} report
 * @param {Me} me
 */
export function openReport(report, { user }) {
  history.pushState({ report, user }, "", link(`commits/${report.commit}`));
  refresh();
}

/**
 * @param {number} commit
 * @param {Me} me
 * @returns {Report | undefined}
 */
export function carriedReport(commit, me) {
  const { report, user } = history.state ?? {};
  return report?.commit === commit && user === me.user ? report : undefined;
}

/**
 * Sentences that point to what is wrong, since that comes last in a report.
 * @param {Report} report
 */
export function cautions({ sources, passed_over }) {
  const warnings = sources.reduce((sum, { warning_count }) => sum + warning_count, 0);
  return [
    warnings > 0 && ` See ${warnings > 1 ? `the ${measure(warnings)} warnings` : "the warning"} below.`,
    passed_over.length > 0 && ` ${count(passed_over.length, "file")} held no product data.`,
  ].filter(Boolean);
}

/** @param {Report} report that of a real import */
export function importedNote(report) {
  const { commit, sources, project, new_project } = report;
  const remarks = cautions(report);
  /** @type {(tone: string, lead: string, text: Content) => HTMLElement} */
  const note = (tone, lead, text) =>
    h("p", { class: `note ${tone}`, role: "status" }, h("strong", {}, lead), text, remarks);
  if (commit == null) {
    return note("info", "Nothing was imported. ", sources.length > 0 && "All of it is stored already.");
  }
  const place = `The data is in the ${new_project ? "new " : ""}project “${project}”.`;
  return note(remarks.length ? "warn" : "good", "Imported. ", place);
}

/**
 * The products and parts, as they differ from what was stored.
 * @param {Report} report
 */
export function comparison({ products, changed, removed, added, other_changes }) {
  return [
    listing("Products", products, (product) => {
      const tone = product.status === "unchanged" ? "" : (TONES[product.status] ?? "info");
      return reportedEntry(product, badge(words(product.status), tone));
    }),
    listing("Parts changed", changed, changedEntry),
    listing("Parts removed", removed, (part) => reportedEntry(part, badge("Removed", "bad"))),
    listing("Parts added", added, (part) => reportedEntry(part, badge("Added", "good"))),
    listing("Other stored data changed", other_changes, changedEntry),
  ];
}

/**
 * What only the import itself can tell.
 * @param {Report} report
 */
export function reportAppendix({ other_products, warning_groups, passed_over, sources }) {
  const files = { items: sources, total: sources.length };
  return [
    listing("Other products that use a changed part", other_products, (part) => reportedEntry(part)),
    listing("Warnings", warning_groups, warningEntry),
    listing("Files with no product data", { items: passed_over, total: passed_over.length }, (name) =>
      entry({ start: icon("document"), title: name }),
    ),
    inPortions(files, (source) => section(source.name, sourceReport(source)), h("div", { class: "stack" })),
  ];
}

/**
 * A section for a list that is not empty.
 * @template T
 * @param {string} name
 * @param {Page<T>} list
 * @param {(item: T) => Node} item
 */
function listing(name, list, item) {
  const unlisted = list.total - list.items.length;
  return (
    list.total > 0 &&
    section(
      name,
      inPortions(list, item),
      unlisted > 0 && nothing(`${measure(unlisted)} more are not listed.`),
    )
  );
}

/**
 * @template T
 * @param {Page<T>} all
 * @param {(item: T) => Node} item
 * @param {HTMLElement} [list]
 */
function inPortions({ items }, item, list) {
  /** @param {number} offset */
  const load = async (offset) => ({
    items: items.slice(offset, offset + ENTRIES_AT_ONCE),
    total: items.length,
  });
  return paged(load, { item, list, empty: undefined });
}

/**
 * A link opens a tab of its own, since leaving the preview would drop the chosen files.
 * @param {Reported} object
 */
function reportedName(object) {
  const href = link(`${isPart(object) ? "parts" : "objects"}/${object.uid}`);
  return object.uid ? h("a", { href, target: "_blank" }, title(object)) : title(object);
}

/** @param {Reported} object */
const isPart = ({ type }) => type.startsWith("Item");

/**
 * @param {Reported} object
 * @param {Content} [end]
 */
function reportedEntry(object, end) {
  const kind = !isPart(object) && object.type.replaceAll("_", " ");
  const notes = [kind, versionText(object)].filter(Boolean).map((note) => ` · ${note}`);
  return entry({ title: [reportedName(object), h("span", { class: "quiet small" }, notes)], end });
}

/** @param {ChangedObject} object */
function changedEntry(object) {
  const { changes, used_by } = object;
  const shown = reportedEntry(object);
  const users = used_by.length > 0 && `Also used by ${used_by.map(label).join(", ")}.`;
  const values = valueTable(changes.items.map(importLine), changes.total);
  shown.append(h("div", {}, values, users && h("p", { class: "note warn small" }, users)));
  return shown;
}

/** @param {WarningGroup} group */
function warningEntry({ count: size, examples }) {
  const lines = examples.map(({ file, line, message }) =>
    h("p", {}, h("strong", {}, line ? `${file}, line ${line}: ` : `${file}: `), message),
  );
  const rest = size > lines.length && nothing(`And ${measure(size - lines.length)} more like these.`);
  return h("li", { class: "small" }, lines, rest);
}

/** @param {Source} source */
function sourceReport({
  skipped,
  revises,
  items,
  objects,
  conflicts,
  mapped,
  geometry,
  not_mapped,
  warning_count,
}) {
  if (skipped) return nothing("It is the same as when it was last imported.");
  /** @type {(name: string, counts: Counts) => HTMLElement} */
  const row = (name, { added, changed, unchanged, removed }) =>
    tableRow(name, added, changed, unchanged, removed);
  /** @param {Record<string, number>} entities */
  const sum = (entities) => measure(Object.values(entities).reduce((sum, number) => sum + number, 0));
  const unmapped = Object.entries(not_mapped).map(([type, number]) => `${type} (${measure(number)})`);
  return [
    table(
      ["Kind", "Added", "Changed", "Unchanged", "Removed"],
      h("tbody", {}, row("Items", items), row("Objects", objects)),
    ),
    facts([
      ["Follows", revises],
      ["Entities", `${sum(mapped)} mapped, ${sum(geometry)} geometry, ${sum(not_mapped)} not mapped`],
      ["Not mapped", unmapped.join(", ")],
      ["Problems", `${count(conflicts, "conflict")}, ${count(warning_count, "warning")}`],
    ]),
  ];
}
