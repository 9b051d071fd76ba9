// What an import has done, or would do.

import { h } from "../lib/dom.js";
import { count, measure } from "../lib/text.js";
import { facts, section, table, tableRow } from "../widgets/layout.js";
import { nothing } from "../widgets/states.js";

/** @import { Counts, ImportedSource, ImportReport } from "../api/types.js" */

/** @param {ImportReport} report */
export function importReport({ dry_run, sources }) {
  const verdict = dry_run
    ? h(
        "p",
        { class: "note info" },
        h("strong", {}, "Checked. "),
        "Nothing was stored. Choose Import to go on.",
      )
    : h(
        "p",
        { class: "note good" },
        h("strong", {}, "Imported. "),
        h("a", { href: "#/" }, "See the products"),
        ".",
      );
  return [verdict, sources.map((source) => section(source.name, sourceReport(source)))];
}

/** @param {ImportedSource} source */
function sourceReport({ skipped, items, objects, conflicts, mapped, geometry, not_mapped, warnings }) {
  if (skipped) return nothing("It is the same as when it was last imported.");
  /** @type {(name: string, counts: Counts) => HTMLElement} */
  const row = (name, { added, changed, unchanged, removed }) =>
    tableRow(name, added, changed, unchanged, removed);
  /** @param {Record<string, number>} entities */
  const sum = (entities) => measure(Object.values(entities).reduce((sum, number) => sum + number, 0));
  const unmapped = Object.entries(not_mapped).map(([type, number]) => `${type} (${measure(number)})`);
  const warned = warnings.map(({ file, line, message }) =>
    h("li", { class: "small" }, h("strong", {}, line ? `${file}, line ${line}: ` : `${file}: `), message),
  );
  return [
    table(
      ["Kind", "Added", "Changed", "Unchanged", "Removed"],
      h("tbody", {}, row("Items", items), row("Objects", objects)),
    ),
    facts([
      ["Entities", `${sum(mapped)} mapped, ${sum(geometry)} geometry, ${sum(not_mapped)} not mapped`],
      ["Not mapped", unmapped.join(", ")],
      ["Problems", `${count(conflicts, "conflict")}, ${count(warnings.length, "warning")}`],
    ]),
    warned.length > 0 &&
      h("ul", { class: "note warn warnings", tabindex: 0, "aria-label": "Warnings" }, warned),
  ];
}
