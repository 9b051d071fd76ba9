// Two versions side by side, and what differs between them.

import { Problem, all, get, list } from "../api/client.js";
import { h } from "../lib/dom.js";
import { go, linkWith } from "../lib/route.js";
import { capital, label, measure, quantity, words } from "../lib/text.js";
import { versionName } from "../part/details.js";
import { loadScene } from "../picture/scene.js";
import { viewer } from "../picture/viewer.js";
import { choice, heading, section, table, tableRow } from "../widgets/layout.js";
import { badge, objectLink, statusBadge, title } from "../widgets/objects.js";
import { propertyValue } from "../widgets/sections.js";
import { nothing, paged } from "../widgets/states.js";

/** @import { Difference, Part, Position } from "../api/types.js" */

/** @typedef {Awaited<ReturnType<typeof loadSide>>} Side */

/** @type {Record<string, string | undefined>} */
const TONES = { added: "good", removed: "bad" };

/** @type {import("../main.js").Page} */
export async function comparePage({ parameters: { old, new: next } }) {
  if (!old || !next)
    throw new Problem(400, "This link names no two versions. Open a part's details, and choose Compare.");
  const sides = await Promise.all([loadSide("old", old), loadSide("new", next)]);
  // One camera frame for both, so that a part which has grown looks larger.
  const frame = sides.flatMap(({ occurrences }) => occurrences.map(({ box }) => box));
  const titles = sides.map(({ name, part }) => (part.version ? `Version ${part.version}` : capital(name)));
  const name = label(sides[1].part);
  return {
    title: `Compare ${name}`,
    content: [
      heading(name, {
        below: "Two versions side by side. In an assembly, the parts that differ are highlighted.",
      }),
      h(
        "div",
        { class: "sides" },
        sides.map((side, index) => sideCard(side, sides[1 - index], frame)),
      ),
      section("Differences in structure", differenceTable({ old, new: next }, titles)),
      section("Properties", propertyTable(sides, titles)),
    ],
  };
}

/**
 * @param {"old" | "new"} name
 * @param {string} uid
 */
async function loadSide(name, uid) {
  /** @type {Part} */
  const part = await get(`parts/${encodeURIComponent(uid)}`);
  const [versions, properties, { occurrences }] = await Promise.all([
    all("versions", `parts/${part.uid}`),
    all("properties", `objects/${part.uid}`),
    loadScene(part.uid),
  ]);
  return { name, part, versions, properties, occurrences };
}

/**
 * @param {Side} side
 * @param {Side} other
 * @param {import("../picture/space.js").Box[]} frame
 */
function sideCard({ name, part, versions, occurrences }, other, frame) {
  const version = choice(
    versions.map((version) => [version.uid, versionName(version, versions)]),
    part.uid,
    {
      id: `${name}-version`,
      "aria-label": `${capital(name)} version`,
      onchange: ({ target }) => go(linkWith({ [name]: target.value })),
    },
  );
  /** @param {Side["occurrences"][number]} occurrence */
  const look = ({ part, box }) =>
    [part.id, part.version, [box.corner, ...box.edges].flat().map((x) => Math.round(x * 100))].join();
  const unchanged = new Set(other.occurrences.map(look));
  const picture = occurrences.length > 0 && viewer(label(part), occurrences, { frame });
  if (picture && part.has_children) picture.highlight((occurrence) => !unchanged.has(look(occurrence)));
  const { description } = versions.find(({ uid }) => uid === part.uid) ?? part;
  return h("section", { class: "card picture", "aria-label": `${capital(name)} side` }, [
    h(
      "div",
      { class: "caption row" },
      version,
      statusBadge(part.status),
      h("span", { class: "quiet" }, description),
    ),
    picture && picture.element,
    h("div", { class: "caption" }, objectLink(part)),
  ]);
}

/**
 * @param {{ old: string, new: string }} uids
 * @param {string[]} titles
 */
function differenceTable(uids, titles) {
  return paged((offset) => list("compare", "", { ...uids, offset }), {
    list: h("tbody"),
    frame: (body) => table(["Part", "Difference", ...titles], body),
    item: differenceRow,
    empty: nothing("The structures are the same."),
  });
}

/** @param {Difference} difference */
function differenceRow({ kind, old, new: next }) {
  const part = next ?? old;
  const where = part?.parent && h("div", { class: "quiet small" }, `in ${part.parent}`);
  const what = badge(words(kind), TONES[kind] ?? "info");
  return tableRow([part && title(part), where], what, state(kind, old), state(kind, next));
}

/**
 * What a side says about the thing that differs.
 * @param {string} kind
 * @param {Position | null} position
 */
function state(kind, position) {
  if (!position) return "–";
  const { version, name, parent, instance, placement } = position;
  if (kind === "version-changed") return version;
  if (kind === "name-changed") return name;
  if (kind !== "moved") return `× ${quantity(position)}`;
  return placement
    ? `${instance ?? ""} at ${placement.origin.map((x) => measure(x)).join(", ")}`
    : `in ${parent}`;
}

/**
 * @param {Side[]} sides
 * @param {string[]} titles
 */
function propertyTable(sides, titles) {
  const names = new Set(sides.flatMap(({ properties }) => properties.map(({ name }) => name)));
  if (!names.size) return nothing("Neither version states a property.");
  const rows = [...names].map((name) => {
    const stated = sides.map(({ properties }) => properties.filter((property) => property.name === name));
    const [old, next] = stated.map((values) =>
      JSON.stringify(values.map(({ value, unit }) => [value, unit])),
    );
    const cells = stated.map((values) =>
      values.length ? values.map((value) => h("div", {}, propertyValue(value))) : "–",
    );
    return tableRow(capital(name), old === next ? badge("Same") : badge("Differs", "info"), ...cells);
  });
  return table(["Property", "Difference", ...titles], h("tbody", {}, rows));
}
