// The tab with the commits that have changed a part, each with old and new values.

import { fill, h } from "../lib/dom.js";
import { asOf, link } from "../lib/route.js";
import { commitEntry, commitList, viewAsOf } from "../widgets/commits.js";
import { commitLine, valueTable } from "../widgets/differences.js";
import { icon } from "../widgets/icons.js";
import { section } from "../widgets/layout.js";
import { nothing, notice } from "../widgets/states.js";

/** @import { Commit, Part } from "../api/types.js" */

const COMMITS_AT_ONCE = 20;

/** A commit with more changes shows the rest on request. */
const CHANGES_AT_FIRST = 12;

/** @param {Part} part */
export async function history(part) {
  const commits = commitList(`parts/${part.item_uid}/commits`, {
    item: (commit) => historyEntry(commit, part),
    empty: notice("clock", "No changes are kept", "This part has not changed since the history began."),
    limit: COMMITS_AT_ONCE,
  });
  const scope = "These commits changed the assembly itself. To see all levels below it, compare with now.";
  return section(null, part.has_children && nothing(scope), commits);
}

/**
 * @param {string} old the uid of the part in the past
 * @param {string} old_as_of
 * @param {Part} part
 */
export function compareWithNow(old, old_as_of, part) {
  // A version of the past may be gone by now.
  const href = link("compare", { old, old_as_of, new: asOf() ? part.item_uid : part.uid, as_of: undefined });
  return h("a", { class: "button", href }, icon("compare"), "Compare with now");
}

/**
 * @param {Commit} commit
 * @param {Part} part
 */
function historyEntry(commit, part) {
  const [changes, as_of] = [commit.changes ?? [], String(commit.number)];
  const isRemoved = changes.some((change) => change.kind === "part" && change.new == null);
  // The version on the page, if the commit is about that. Otherwise the latest one of that time.
  const isOwn = changes.some((change) => change.version === part.version && change.new != null);
  const uid = (isOwn && part.version_uid) || part.item_uid;
  const shown = commitEntry(
    commit,
    !isRemoved && [viewAsOf(`parts/${uid}`, commit.number), compareWithNow(uid, as_of, part)],
  );
  const lines = changes.map(commitLine);
  const values = h("div", { tabindex: -1 }, valueTable(lines.slice(0, CHANGES_AT_FIRST)));
  const more = h("button", { class: "more" }, "Show all ", lines.length, " changes");
  more.onclick = () => {
    fill(values, valueTable(lines)).focus({ preventScroll: true });
    more.remove();
  };
  shown.append(values, ...(lines.length > CHANGES_AT_FIRST ? [more] : []));
  return shown;
}
