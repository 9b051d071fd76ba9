// Undoes a commit: shows what that would do, asks, and explains a refusal.

import { Problem, send } from "../api/client.js";
import { lastCommit } from "../api/commits.js";
import { fill, h } from "../lib/dom.js";
import { go, link, whileHere } from "../lib/route.js";
import { capital, count, measure } from "../lib/text.js";
import { commitEntry } from "../widgets/commits.js";
import { TONES } from "../widgets/differences.js";
import { icon } from "../widgets/icons.js";
import { badge, title } from "../widgets/objects.js";
import { explain, later, loading, nothing, toast } from "../widgets/states.js";

/** @import { UndoReport } from "../api/types.js" */
/** @import { Content } from "../lib/dom.js" */

/** @type {Record<string, string | undefined>} */
const EFFECTS = { added: "Comes back", changed: "Changes back", removed: "Is removed" };

/** @param {number} number */
export function undoControls(number) {
  const isHere = whileHere();
  const panel = h("section", {
    class: "card padded question",
    "aria-label": "Undo",
    tabindex: -1,
    hidden: true,
  });
  const button = h("button", { onclick: () => attempt(true) }, icon("undo"), "Undo…");
  panel.onkeydown = ({ key }) => void (key === "Escape" && !button.disabled && close());

  function close() {
    panel.hidden = true;
    button.focus();
  }

  /** @param {boolean} dry_run */
  async function attempt(dry_run) {
    fill(panel, loading()).hidden = false;
    panel.focus();
    button.disabled = true;
    try {
      /** @type {UndoReport} */
      const report = await send("POST", `commits/${number}/undo`, undefined, { dry_run });
      if (dry_run) fill(panel, question(report));
      else finish(report);
    } catch (error) {
      fill(panel, refusal(error), h("div", { class: "row" }, h("button", { onclick: close }, "Close")));
    }
    button.disabled = false;
  }

  /** @param {UndoReport} report */
  function question(report) {
    return [
      h("h2", {}, `Undo commit ${number}?`),
      nothing("A new commit will restore what this one replaced. That commit can be undone too."),
      effects(report),
      h("div", { class: "row" }, [
        h("button", { class: "primary", onclick: () => attempt(false) }, `Undo commit ${number}`),
        h("button", { onclick: close }, "Cancel"),
      ]),
    ];
  }

  /** @param {UndoReport} report */
  function finish({ commit }) {
    toast(`Commit ${number} is undone.`);
    if (isHere()) go(link(`commits/${commit}`));
  }

  return { button, panel };
}

/** @param {UndoReport} report */
function effects({ subjects, subject_count, objects }) {
  if (!subjects.length) return h("p", {}, `It changes ${count(objects, "object")}, but no part or document.`);
  const lines = subjects.map(({ id, change }) =>
    h("li", {}, title({ id }), " ", badge(EFFECTS[change] ?? capital(change), TONES[change] ?? "info")),
  );
  return [
    h("ul", { class: "list" }, lines),
    subject_count > lines.length && nothing(`And ${measure(subject_count - lines.length)} more.`),
  ];
}

/**
 * @param {unknown} error
 * @returns {Content}
 */
function refusal(error) {
  const numbers = error instanceof Problem ? error.laterCommits : [];
  /** @type {(lead: string, text: string) => HTMLElement} */
  const note = (lead, text) => h("p", { class: "note bad", role: "alert" }, h("strong", {}, lead), text);
  if (error instanceof Problem && !error.status) {
    return note("No answer came. ", "The list of commits shows whether anything was undone.");
  }
  if (!numbers.length) return note("Nothing was undone. ", explain(error));
  const commits = later(async () => {
    const found = await Promise.all(numbers.map(lastCommit));
    return h(
      "ul",
      { class: "list" },
      found.map((commit) => commit && commitEntry(commit)),
    );
  });
  const advice = "Later commits depend on this one. Undo these first, from the top, and then try again.";
  return [note("Nothing was undone. ", advice), commits];
}
