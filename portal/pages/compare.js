// Two versions or two states of a part side by side, and what differs between them.

import { Problem, all, get, list } from "../api/client.js";
import { lastCommit } from "../api/commits.js";
import { h } from "../lib/dom.js";
import { asOf, go, link, linkWith, queryString } from "../lib/route.js";
import { capital, label, moment, stateName, words } from "../lib/text.js";
import { versionName } from "../part/details.js";
import { loadScene } from "../picture/scene.js";
import { viewer } from "../picture/viewer.js";
import { TONES, positionText } from "../widgets/differences.js";
import { choice, heading, section, table, tableRow } from "../widgets/layout.js";
import { badge, statusBadge, title } from "../widgets/objects.js";
import { propertyValue } from "../widgets/sections.js";
import { nothing, paged } from "../widgets/states.js";

/** @import { Difference, Part } from "../api/types.js" */

/** @typedef {Awaited<ReturnType<typeof loadSide>>} Side */

/** @type {import("../main.js").Page} */
export async function comparePage({ parameters: { old, new: next, old_as_of, new_as_of } }) {
  if (!old || !next)
    throw new Problem(400, "This link names no two versions. Open a part's details, and choose Compare.");
  const sides = await Promise.all([loadSide("old", old, old_as_of), loadSide("new", next, new_as_of)]);
  // One camera frame for both, so that a part which has grown looks larger.
  const frame = sides.flatMap(({ occurrences }) => occurrences.map(({ box }) => box));
  const spansTime = sides.some(({ as_of }) => as_of !== asOf());
  const titles = sides.map(({ name, part, as_of }) => {
    if (spansTime) return stateName(as_of);
    return part.version ? `Version ${part.version}` : capital(name);
  });
  const name = label(sides[1].part);
  return {
    title: `Compare ${name}`,
    content: [
      heading(name, {
        below: `Two ${spansTime ? "states" : "versions"} side by side. In an assembly, the parts that differ are highlighted.`,
      }),
      h(
        "div",
        { class: "sides" },
        sides.map((side, index) => sideCard(side, sides[1 - index], frame, spansTime)),
      ),
      section("Differences in structure", differenceTable(sides, titles)),
      section("Properties", propertyTable(sides, titles)),
    ],
  };
}

/**
 * @param {"old" | "new"} name
 * @param {string} uid
 * @param {string | undefined} own the state of this side, if it is not the one that the portal shows
 */
async function loadSide(name, uid, own) {
  const as_of = own || asOf();
  /** @type {Part} */
  const part = await get(`parts/${encodeURIComponent(uid)}`, { as_of });
  const [versions, properties, { occurrences }, commit] = await Promise.all([
    all("versions", `parts/${part.uid}`, { as_of }),
    all("properties", `objects/${part.uid}`, { as_of }),
    loadScene(part.uid, { as_of }),
    own ? lastCommit(own) : undefined,
  ]);
  return { name, as_of, time: commit?.time, part, versions, properties, occurrences };
}

/**
 * @param {Side} side
 * @param {Side} other
 * @param {import("../picture/space.js").Box[]} frame
 * @param {boolean} spansTime
 */
function sideCard({ name, as_of, time, part, versions, occurrences }, other, frame, spansTime) {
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
    spansTime &&
      h(
        "p",
        { class: `caption state ${as_of ? "warn" : "info"}` },
        h("strong", {}, stateName(as_of)),
        time && ` · ${moment(time)}`,
      ),
    h(
      "div",
      { class: "caption row" },
      version,
      statusBadge(part.status),
      h("span", { class: "quiet" }, description),
    ),
    picture && picture.element,
    h("div", { class: "caption" }, h("a", { href: link(`parts/${part.uid}`, { as_of }) }, title(part))),
  ]);
}

/**
 * @param {Side[]} sides
 * @param {string[]} titles
 */
function differenceTable(sides, titles) {
  const query = Object.fromEntries(
    sides.flatMap(({ name, part, as_of }) => [
      [name, part.uid],
      [`${name}_conditions`, as_of === asOf() ? undefined : queryString({ as_of }).slice(1)],
    ]),
  );
  return paged((offset) => list("compare", "", { ...query, offset }), {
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
  return tableRow(
    [part && title(part), where],
    what,
    positionText(kind, old) ?? "–",
    positionText(kind, next) ?? "–",
  );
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
