// The list of the store's commits, and the way into the past.

import { h } from "../lib/dom.js";
import { go, link } from "../lib/route.js";
import { commitEntry, commitList, viewAsOf } from "../widgets/commits.js";
import { field, heading, section } from "../widgets/layout.js";
import { notice } from "../widgets/states.js";

const COMMITS_AT_ONCE = 50;

/** @type {import("../main.js").Page} */
export async function commitsPage() {
  const commits = commitList("commits", {
    item: (commit) => commitEntry(commit, viewAsOf("", commit.number)),
    empty: notice("clock", "No commits yet", "Each import and each other change will be listed here."),
    limit: COMMITS_AT_ONCE,
  });
  const below = "Every change to the store is a commit. Open one to see what it changed, or to undo it.";
  return {
    title: "Commits",
    content: [heading("Commits", { below, actions: timeForm() }), section(null, commits)],
  };
}

function timeForm() {
  const time = h("input", { type: "datetime-local", required: true, max: "9998-12-31T23:59" });
  const form = h("form", { class: "filters" }, field("Time", time), h("button", {}, "View as of then"));
  form.onsubmit = (event) => {
    event.preventDefault();
    // To the end of that minute, so that the time shown for a commit includes the commit.
    go(link("", { as_of: new Date(`${time.value}:59.999`).toISOString() }));
  };
  return form;
}
