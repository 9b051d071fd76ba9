// One commit: what it has changed, and its undo. It is also the lasting report of an import.

import { Problem, get } from "../api/client.js";
import { h } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { mayUndo } from "../lib/rights.js";
import { capital, count, label, measure } from "../lib/text.js";
import { commitFacts, viewAsOf } from "../widgets/commits.js";
import { TONES, commitLine, valueTable } from "../widgets/differences.js";
import { icon } from "../widgets/icons.js";
import { entry, heading, section } from "../widgets/layout.js";
import { badge, title } from "../widgets/objects.js";
import { nothing, paged } from "../widgets/states.js";
import { undoControls } from "./commit-undo.js";
import { carriedReport, importedNote, reportAppendix } from "./import-report.js";

/** @import { CommitDetails, SubjectDetails } from "../api/types.js" */

/** @type {import("../main.js").Page} */
export async function commitPage({ uid }, me) {
  if (!/^\d+$/.test(uid)) throw new Problem(404, "This link leads to no commit.");
  /** @type {CommitDetails} */
  const commit = await get(`commits/${uid}`);
  const { number, action, summary } = commit;
  const report = carriedReport(number, me);
  const undo = mayUndo(me) ? undoControls(number) : undefined;
  const top = heading(`Commit ${number}`, {
    above: h("span", { class: "quiet" }, [capital(action), ...commitFacts(commit)].join(" · ")),
    below: capital(summary),
    actions: [viewAsOf("", number), undo?.button],
  });
  return {
    title: `Commit ${number}`,
    content: [
      top,
      undo?.panel,
      report && importedNote(report),
      products(commit),
      section("What it changed", subjects(commit)),
      report && reportAppendix(report),
    ],
  };
}

/** @param {CommitDetails} commit */
function products({ products, product_count }) {
  const links = products.map((product) =>
    entry({ start: icon("part"), title: h("a", { href: link(`parts/${product.uid}`) }, title(product)) }),
  );
  return (
    links.length > 0 &&
    section(
      "Affected products",
      h("ul", { class: "list" }, links),
      product_count > links.length && nothing(`And ${measure(product_count - links.length)} more.`),
    )
  );
}

/** @param {CommitDetails} commit */
function subjects(commit) {
  const { number, objects } = commit;
  /** @param {number} offset */
  async function load(offset) {
    /** @type {CommitDetails} */
    const { details, subject_count } = offset ? await get(`commits/${number}`, { offset }) : commit;
    return { items: details, total: subject_count };
  }
  let group = "";
  /** @param {SubjectDetails} subject */
  function item(subject) {
    const shown = subjectEntry(subject, number);
    const own = subject.is_part ? "Parts" : "Documents and other data";
    if (own !== group) shown.prepend(h("h3", { class: "group" }, own));
    group = own;
    return shown;
  }
  const empty = nothing(`It changed ${count(objects, "object")}, but no part or document.`);
  return paged(load, { item, empty, list: h("ul", { class: "list commits" }) });
}

/**
 * @param {SubjectDetails} subject
 * @param {number} number that of the commit
 */
function subjectEntry(subject, number) {
  const { uid, is_part, change, changes, change_count } = subject;
  const [old_as_of, new_as_of] = [String(number - 1), String(number)];
  // What the commit removed can be opened only as it was before.
  const href = link(
    `${is_part ? "parts" : "objects"}/${uid}`,
    change === "removed" ? { as_of: old_as_of } : {},
  );
  const compare = {
    class: "button",
    href: link("compare", { old: uid, old_as_of, new: uid, new_as_of, as_of: undefined }),
    "aria-label": `Compare ${label(subject)} before and after`,
  };
  const kind = !is_part && h("span", { class: "quiet small" }, ` · ${subject.type.replaceAll("_", " ")}`);
  const shown = entry({
    title: [h("a", { href }, title(subject)), kind, " ", badge(capital(change), TONES[change] ?? "info")],
    end: is_part && change === "changed" && h("a", compare, icon("compare"), "Compare"),
  });
  shown.append(h("div", {}, valueTable(changes.map(commitLine), change_count)));
  return shown;
}
