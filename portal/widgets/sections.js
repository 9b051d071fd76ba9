// What is known about an object of any kind, a card for each topic.

import { apiUrl, list } from "../api/client.js";
import { h } from "../lib/dom.js";
import { capital, day, label, measure, withSymbols } from "../lib/text.js";
import { icon } from "./icons.js";
import { entry, section } from "./layout.js";
import { changeEntry, statusBadge, swatch, title, versionText } from "./objects.js";
import { nothing, paged } from "./states.js";

/** @import { Lists, Property, Ref } from "../api/types.js" */

/**
 * @template {keyof Lists} Name
 * @param {Name} name
 * @param {string} empty
 * @param {(item: Lists[Name]) => Node} item
 * @param {{ tag?: "ul" | "dl", heading?: string }} options
 */
function topic(name, empty, item, { tag = "ul", heading = capital(name) } = {}) {
  /** @param {Ref} object */
  return ({ uid }) => {
    const view = { item, empty: nothing(empty), list: h(tag, { class: "list" }) };
    return section(
      heading,
      paged((offset) => list(name, `objects/${uid}`, { offset }), view),
    );
  };
}

/** @param {Property} property */
export function propertyValue({ value, number, unit }) {
  if (number != null) return measure(number, unit);
  return /^#[\da-f]{6}$/i.test(value)
    ? h("span", { class: "row" }, swatch(value), value)
    : withSymbols(value);
}

export const properties = topic(
  "properties",
  "No properties are stated.",
  (property) => h("div", {}, h("dt", {}, capital(property.name)), h("dd", {}, propertyValue(property))),
  { tag: "dl" },
);

export const documents = topic("documents", "No documents are assigned.", ({ document, role, files }) => {
  const isJustTheFile = files.some(({ name }) => name === label(document));
  const links = files.map(({ uid, name, downloadable }) =>
    downloadable
      ? h(
          "a",
          { class: "file", href: apiUrl(`files/${uid}`), download: "", "aria-label": `Download ${name}` },
          [icon("download"), name],
        )
      : h("span", { class: "file quiet" }, `${name} (not stored here, or not yours to download)`),
  );
  const shown = isJustTheFile ? links : [title(document), links];
  return entry({ start: icon("document"), title: shown, detail: [versionText(document), role] });
});

export const approvals = topic("approvals", "Nobody has approved it yet.", ({ status, level, date, by }) =>
  entry({
    title: by.join(", ") || nothing("No approver is named"),
    detail: [level, day(date)],
    end: statusBadge(status),
  }),
);

export const aliases = topic("aliases", "It has no other ids.", ({ id, organization }) =>
  entry({
    title: h("strong", {}, id),
    detail: [organization && `at ${organization.name || organization.id}`],
  }),
);

export const dates = topic(
  "history",
  "No dates are stated.",
  ({ date, event, by, subject }) =>
    entry({
      title: capital(event),
      detail: [subject.kind === "part" ? versionText(subject) : label(subject), by],
      end: h("span", { class: "quiet small" }, day(date)),
    }),
  { heading: "Dates" },
);

export const changes = topic("changes", "No change names it.", changeEntry);
