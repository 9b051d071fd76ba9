// Imports files, and shows the progress and the report.

import { upload } from "../api/client.js";
import { fill, h } from "../lib/dom.js";
import { count, fileSize } from "../lib/text.js";
import { dropZone } from "../widgets/drop-zone.js";
import { icon } from "../widgets/icons.js";
import { choice, entry, field, heading, section } from "../widgets/layout.js";
import { readOnlyNotice } from "../widgets/read-only.js";
import { explain, notice } from "../widgets/states.js";
import { importReport } from "./import-report.js";

/** @import { Me } from "../api/types.js" */

/** @type {[string, string][]} */
const ON_CONFLICT = [
  ["keep-both", "Keep both"],
  ["update", "Replace the stored one"],
  ["fail", "Refuse the import"],
];

/** @type {import("../main.js").Page} */
export async function importPage(_, me) {
  const top = heading("Import", {
    below: "Load STEP files into the store. All of them go in together, or none does.",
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

/** @param {Me} me */
function importForm(me) {
  /** @type {Map<string, File>} */
  const files = new Map();
  const chosen = h("ul", { class: "list chosen", "aria-label": "Chosen files" });
  const result = h("div", { class: "stack", "aria-live": "polite" });
  const buttons = [
    h("button", { class: "primary" }, "Import"),
    h("button", { name: "dry_run", value: "true" }, "Check only"),
  ];
  let isBusy = false;

  /** @param {() => unknown} change */
  function update(change) {
    change();
    const lines = [...files].map(([path, { size }]) => {
      const remove = {
        type: "button",
        disabled: isBusy,
        "aria-label": `Remove ${path}`,
        onclick: () => update(() => files.delete(path)),
      };
      return entry({
        start: icon("document"),
        title: path,
        detail: [fileSize(size)],
        end: h("button", remove, "Remove"),
      });
    });
    fill(chosen, lines).hidden = !files.size;
    buttons.forEach((button) => (button.disabled = isBusy || !files.size));
  }

  /** @param {SubmitEvent} event */
  async function submit(event) {
    event.preventDefault();
    const options = Object.fromEntries(
      [...new FormData(form, event.submitter)].map(([name, value]) => [name, String(value)]),
    );
    const sent = new Map(files);
    update(() => (isBusy = true));
    try {
      const report = await upload(sent, options, showProgress(result, sent.size));
      fill(result, importReport(report));
      if (!report.dry_run) sent.forEach((_, path) => files.delete(path));
    } catch (error) {
      fill(
        result,
        h("p", { class: "note bad", role: "alert" }, h("strong", {}, "The import failed. "), explain(error)),
      );
    }
    update(() => (isBusy = false));
    result.scrollIntoView({ block: "nearest" });
  }

  const form = h("form", { class: "card padded", onsubmit: submit }, [
    dropZone((added) => update(() => added.forEach(([path, file]) => files.set(path, file)))),
    chosen,
    h("div", { class: "filters" }, [
      projectControl(me),
      field("If a stored version differs", choice(ON_CONFLICT, undefined, { name: "on_conflict" })),
      buttons,
    ]),
  ]);
  update(() => {});
  return [form, result];
}

/**
 * @param {HTMLElement} place
 * @param {number} files
 * @returns {(share: number) => void}
 */
function showProgress(place, files) {
  const bar = h("progress", { value: 0, "aria-label": "Progress" });
  const stage = h("p", {}, `Sending ${count(files, "file")}…`);
  fill(place, section(null, stage, bar));
  return (share) => {
    bar.value = share;
    if (share < 1) return;
    bar.removeAttribute("value");
    fill(stage, "The server is reading the files…");
  };
}
