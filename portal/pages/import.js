// Imports files. A dry run comes first, and the user is asked before anything stored changes.

import { Problem, upload } from "../api/client.js";
import { lastCommit } from "../api/commits.js";
import { fill, h } from "../lib/dom.js";
import { mayLookBack } from "../lib/rights.js";
import { whileHere } from "../lib/route.js";
import { count, fileSize, measure } from "../lib/text.js";
import { dropZone } from "../widgets/drop-zone.js";
import { icon } from "../widgets/icons.js";
import { choice, entry, field, heading, section } from "../widgets/layout.js";
import { readOnlyNotice } from "../widgets/read-only.js";
import { explain, nothing, notice } from "../widgets/states.js";
import {
  cautions,
  comparison,
  condensed,
  importedNote,
  openReport,
  reportAppendix,
} from "./import-report.js";

/** @import { Me } from "../api/types.js" */

/** @typedef {import("./import-report.js").Report} Report */
/** @typedef {{ files: Map<string, File>, options: Record<string, string> }} Request */

/** @type {[string, string][]} */
const ON_CONFLICT = [
  ["auto", "Update it, if it is the same product"],
  ["revise", "Make a next version"],
  ["keep-both", "Keep both"],
  ["update", "Replace the stored one"],
  ["fail", "Refuse the import"],
];

/** The server knows many more. */
const ENCODINGS = [
  "utf-8",
  "windows-1252",
  "windows-1250",
  "windows-1251",
  "shift_jis",
  "gbk",
  "big5",
  "euc-kr",
];

/** @type {import("../main.js").Page} */
export async function importPage(_, me) {
  const top = heading("Import", {
    below:
      "Load STEP files into the store. All of them go in together, or none does. You are asked before anything stored changes.",
  });
  return { title: "Import", content: [top, refusal(me) ?? importForm(me)] };
}

/** @param {Me} me */
function refusal({ has_users, rights }) {
  if (!has_users) return readOnlyNotice("import files");
  if (rights.includes("create")) return undefined;
  return section(
    null,
    notice("lock", "You may not import", "Ask the administrator for the right to create in a project."),
  );
}

/** @param {Me} me */
function projectControl({ admin, projects }) {
  const names = [
    ...new Set(projects.filter(({ rights }) => admin || rights.includes("create")).map(({ name }) => name)),
  ];
  if (!admin)
    return field(
      "Project",
      choice(
        names.map((name) => [name, name]),
        names[0],
        { name: "project" },
      ),
    );
  // An administrator may start a new project.
  const known = h(
    "datalist",
    { id: "projects" },
    names.map((value) => h("option", { value })),
  );
  return [field("Project", h("input", { name: "project", list: known.id, placeholder: "default" })), known];
}

function encodingControl() {
  const known = h(
    "datalist",
    { id: "encodings" },
    ENCODINGS.map((value) => h("option", { value })),
  );
  const input = h("input", { name: "encoding", list: known.id, placeholder: "Automatic", size: 12 });
  return [field("Text encoding", input), known];
}

/** @param {Me} me */
function importForm(me) {
  /** @type {Map<string, File>} */
  const files = new Map();
  const isHere = whileHere();
  const chosen = h("ul", { class: "list chosen", "aria-label": "Chosen files" });
  const result = h("div", { class: "stack outcome", tabindex: -1 });
  const buttons = [h("button", { class: "primary" }, "Import"), h("button", {}, "Check only")];
  const [importButton, checkButton] = buttons;

  function showFiles() {
    const lines = [...files].map(([path, { size }]) => {
      const remove = {
        type: "button",
        "aria-label": `Remove ${path}`,
        onclick: () => edit(() => files.delete(path)),
      };
      return entry({
        start: icon("document"),
        title: path,
        detail: [fileSize(size)],
        end: h("button", remove, "Remove"),
      });
    });
    fill(chosen, lines).hidden = !files.size;
    buttons.forEach((button) => (button.disabled = !files.size));
  }

  /**
   * A preview holds only for the files and the choices that it was made of.
   * @param {() => unknown} [change]
   */
  function edit(change) {
    change?.();
    fill(result);
    showFiles();
  }

  /**
   * Locks the form while a step runs, and shows what the step gives.
   * @param {() => Promise<import("../lib/dom.js").Content>} step
   */
  async function run(step) {
    form.inert = true;
    fill(result, await step().catch(failureNote));
    form.inert = false;
    showFiles();
    result.focus({ preventScroll: true });
    result.scrollIntoView();
  }

  /** @type {(request: Request, dry_run: boolean) => Promise<Report>} */
  const send = ({ files, options }, dry_run) =>
    upload(files, { ...options, dry_run }, showProgress(result, files.size, dry_run)).then(condensed);

  const storeState = async () => (mayLookBack(me) ? (await lastCommit())?.number : undefined);

  /**
   * @param {Request} request
   * @param {boolean} alwaysAsks
   */
  async function check(request, alwaysAsks) {
    const state = await storeState();
    const preview = await send(request, true);
    return alwaysAsks || preview.changes_stored ? ask(request, preview, state) : store(request);
  }

  /**
   * @param {Request} request
   * @param {Report} preview
   * @param {number | undefined} state the last commit before the preview
   * @param {string} [remark]
   * @returns {import("../lib/dom.js").Content}
   */
  function ask(request, preview, state, remark) {
    async function confirmed() {
      // The answer may have taken long, and was given to this preview only.
      const now = await storeState();
      const fresh = now === state ? preview : await send(request, true);
      if (JSON.stringify(fresh) === JSON.stringify(preview)) return store(request);
      return ask(request, fresh, now, "The store has changed since the last preview. This is a new one.");
    }
    function cancel() {
      edit();
      importButton.focus();
    }
    const answers = [
      h("button", { class: "primary", onclick: () => run(confirmed) }, "Import as shown"),
      h("button", { onclick: cancel }, "Cancel"),
    ];
    return [question(preview, answers, remark), comparison(preview), reportAppendix(preview)];
  }

  /** @param {Request} request */
  async function store(request) {
    const report = await send(request, false);
    files.clear();
    const { commit } = report;
    const listed = commit != null && mayLookBack(me) && (await lastCommit(commit).catch(() => undefined));
    if (listed && listed.number === commit && isHere()) openReport(report, me);
    return [importedNote(report), comparison(report), reportAppendix(report)];
  }

  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    const options = Object.fromEntries(
      [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]),
    );
    run(() => check({ files: new Map(files), options }, event.submitter === checkButton));
  }

  const form = h("form", { class: "card padded", onsubmit: submit, oninput: () => edit() }, [
    dropZone((added) => edit(() => added.forEach(([path, file]) => files.set(path, file)))),
    chosen,
    h("div", { class: "filters" }, [
      projectControl(me),
      field("If a stored version differs", choice(ON_CONFLICT, undefined, { name: "on_conflict" })),
      encodingControl(),
      h("div", { class: "row" }, buttons),
    ]),
  ]);
  showFiles();
  return [form, result];
}

/**
 * @param {Report} preview
 * @param {HTMLElement[]} answers
 * @param {string} [remark]
 */
function question(preview, answers, remark) {
  const { changes_stored, project, new_project, added, changed, removed, other_products } = preview;
  const counts = `${count(added.total, "part")} added, ${measure(changed.total)} changed, ${measure(removed.total)} removed`;
  return h("section", { class: "card padded question", "aria-label": "Preview" }, [
    h(
      "h2",
      {},
      changes_stored ? "This import changes stored data" : "This import changes nothing that is stored",
    ),
    remark && h("p", { class: "note warn" }, remark),
    h("p", {}, [
      `${counts} in the project “${project}”.`,
      other_products.total > 0 &&
        h("strong", {}, ` It also changes ${count(other_products.total, "other product")}.`),
      cautions(preview),
    ]),
    new_project && h("p", { class: "note info" }, `“${project}” is a new project. Check its spelling.`),
    nothing("Nothing was stored yet. What an import replaces stays in the history."),
    h("div", { class: "row" }, answers),
  ]);
}

/** @param {unknown} error */
function failureNote(error) {
  // Without the server's own refusal, the import may have gone through.
  const isRefused = error instanceof Problem && error.status >= 400 && error.status < 500;
  const lead = isRefused ? "Nothing was imported. " : "The import failed. ";
  return h("p", { class: "note bad", role: "alert" }, h("strong", {}, lead), explain(error));
}

/**
 * @param {HTMLElement} place
 * @param {number} files
 * @param {boolean} isDryRun
 * @returns {(share: number) => void}
 */
function showProgress(place, files, isDryRun) {
  const bar = h("progress", { value: 0, "aria-label": "Progress" });
  const stage = h(
    "p",
    { role: "status" },
    `Sending ${count(files, "file")}${isDryRun ? " for a check" : ""}…`,
  );
  fill(place, section(null, stage, bar));
  return (share) => {
    bar.value = share;
    if (share < 1) return;
    bar.removeAttribute("value");
    fill(
      stage,
      isDryRun
        ? "The server is comparing the files with what is stored…"
        : "The server is importing the files…",
    );
  };
}
