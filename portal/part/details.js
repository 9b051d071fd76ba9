// The tab with all that is stated about a part.

import { list } from "../api/client.js";
import { h } from "../lib/dom.js";
import { go, link } from "../lib/route.js";
import { label, measure } from "../lib/text.js";
import { loadScene, neighbours, within } from "../picture/scene.js";
import { AXES } from "../picture/space.js";
import { viewer } from "../picture/viewer.js";
import { icon } from "../widgets/icons.js";
import { columns, entry, section } from "../widgets/layout.js";
import { badge, changeMark, statusBadge, title } from "../widgets/objects.js";
import * as sections from "../widgets/sections.js";
import { later } from "../widgets/states.js";

/** @import { PartDetails, Version } from "../api/types.js" */

/**
 * @param {PartDetails} part
 * @param {Version[]} versions
 */
export async function details(part, versions) {
  return columns(
    [
      versionList(part, versions),
      sections.properties(part),
      sections.documents(part),
      sections.approvals(part),
      sections.aliases(part),
    ],
    [later(() => inItsPlace(part)), sections.changes(part), sections.dates(part)],
  );
}

/**
 * With its view, where the version has several.
 * @param {Version} version
 * @param {Version[]} versions
 */
export function versionName({ version, view, uid }, versions) {
  const isAmbiguous = versions.some((other) => other.version === version && other.uid !== uid);
  return (version ? `Version ${version}` : "Unnamed version") + (isAmbiguous && view ? `, ${view}` : "");
}

/**
 * @param {PartDetails} part
 * @param {Version[]} versions
 */
function versionList(part, versions) {
  const own = versions.findIndex(({ uid }) => uid === part.uid);
  const entries = versions.map((version, index) => {
    const name = h("strong", {}, versionName(version, versions));
    const isOlder = versions[own]?.latest || (!version.latest && index < own);
    const [old, next] = isOlder ? [version, part] : [part, version];
    const compare = h(
      "a",
      { class: "button", href: link("compare", { old: old.uid, new: next.uid }) },
      icon("compare"),
      "Compare",
    );
    return entry({
      title: h("div", { class: "row" }, [
        index === own ? name : h("a", { href: link(`parts/${version.uid}`, { tab: "details" }) }, name),
        statusBadge(version.status),
        version.latest && versions.length > 1 && badge("latest", "info"),
        changeMark(version.open_changes),
      ]),
      detail: [version.description],
      end: index !== own && compare,
    });
  });
  return section("Versions", h("ul", { class: "list" }, entries));
}

/**
 * The part in the first assembly that uses it, or else alone.
 * @param {PartDetails} part
 */
async function inItsPlace(part) {
  const [usage] = (await list("parents", `parts/${part.uid}`, { limit: 1 })).items;
  const shown = usage?.part ?? part;
  const { occurrences } = await loadScene(shown.uid);
  const path = usage ? [usage.uid] : [];
  if (!occurrences.some(within(path))) return undefined;
  /** @param {string[]} at */
  const inStructure = (at) => link(`parts/${shown.uid}`, { at: at.join(".") });
  const picture = viewer(label(shown), occurrences, {
    onPick: (picked) => picked?.path.length && go(inStructure(picked.path)),
  });
  if (usage) picture.highlight(within(path), neighbours(occurrences, path));
  const box = part.bounding_box;
  const size =
    box &&
    `${AXES.map((axis) => measure(Number((box.max[axis] - box.min[axis]).toFixed(2)))).join(" × ")} mm`;
  const place = usage && h("span", {}, "In ", h("a", { href: inStructure(path) }, title(shown)));
  const caption =
    (place || size) && h("div", { class: "caption row apart" }, place, h("span", { class: "quiet" }, size));
  return h("div", { class: "card picture" }, picture.element, caption);
}
