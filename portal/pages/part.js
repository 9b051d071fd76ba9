// One version of a part, with a tab for each way to look at it.

import { all, get } from "../api/client.js";
import { h } from "../lib/dom.js";
import { mayLookBack } from "../lib/rights.js";
import { asOf, go, link, linkWith } from "../lib/route.js";
import { count, label, names } from "../lib/text.js";
import { bill } from "../part/bill.js";
import { details, versionName } from "../part/details.js";
import { exportMenu } from "../part/export.js";
import { conditions } from "../part/filters.js";
import { compareWithNow, history } from "../part/history.js";
import { structure } from "../part/structure.js";
import { whereUsed } from "../part/where-used.js";
import { icon } from "../widgets/icons.js";
import { choice, heading, tabs } from "../widgets/layout.js";
import { originText, statusBadge, versionText } from "../widgets/objects.js";
import { later } from "../widgets/states.js";
import { subscribeButton } from "../widgets/subscribe.js";

/** @import { PartDetails, Version } from "../api/types.js" */

const TABS = [
  { name: "structure", title: "Structure", view: structure, needsChildren: true },
  { name: "bill", title: "Bill of materials", view: bill, needsChildren: true },
  { name: "details", title: "Details", view: details },
  { name: "where-used", title: "Where used", view: whereUsed },
  { name: "history", title: "History", view: history, looksBack: true },
];

/** @type {import("../main.js").Page} */
export async function partPage({ uid, parameters }, me) {
  /** @type {[PartDetails, Version[]]} */
  const [part, versions] = await Promise.all([get(`parts/${uid}`), all("versions", `parts/${uid}`)]);
  const offered = TABS.filter(
    ({ needsChildren, looksBack }) =>
      (part.has_children || !needsChildren) && (mayLookBack(me) || !looksBack),
  );
  const past = asOf();
  const current = offered.find(({ name }) => name === parameters.tab) ?? offered[0];
  const nav = tabs(
    "Views of the part",
    offered.map((tab) => ({ ...tab, href: linkWith({ tab: tab.name }), isCurrent: tab === current })),
  );
  // The filters and the selection change the URL while the page stays, and a tab takes them along.
  nav.onpointerdown = nav.onclick = () =>
    offered.forEach(({ name }, index) => nav.children[index].setAttribute("href", linkWith({ tab: name })));
  const [id, name] = names(part);
  const top = heading([name ?? id, name && h("span", { class: "quiet" }, ` ${id}`)], {
    above: [
      h("span", { class: "quiet" }, [
        part.has_children ? "Assembly" : "Part",
        part.owner && ` · ${part.owner.name || part.owner.id}`,
      ]),
      statusBadge(part.status),
      part.open_changes > 0 &&
        h(
          "a",
          { class: "badge warn", href: link(`parts/${uid}`, { tab: "details" }) },
          count(part.open_changes, "open change"),
        ),
    ],
    below: !names(part).includes(part.description ?? "") && part.description,
    actions: [
      versionChoice(part, versions, parameters.tab),
      past && compareWithNow(part.uid, past, part),
      partnerLinks(part),
      await subscribeButton(part.item_uid, me),
      exportMenu(part),
    ],
  });
  return {
    title: label(part),
    content: [top, twinNote(part), nav, later(() => current.view(part, versions))],
  };
}

/** @param {PartDetails} part */
function twinNote({ id, twin }) {
  const origin = originText(twin);
  const others = id && h("a", { href: link("search", { q: id }) }, "See all with this id");
  return (
    twin &&
    h(
      "p",
      { class: "note info small" },
      origin && [h("strong", {}, origin), ". "],
      "Another part has the same id. ",
      others,
    )
  );
}

/**
 * @param {PartDetails} part
 * @param {Version[]} versions
 * @param {string | undefined} tab
 */
function versionChoice(part, versions, tab) {
  if (versions.length < 2) return h("span", { class: "quiet only-version" }, versionText(part));
  return choice(
    versions.map((version) => [version.uid, versionName(version, versions)]),
    part.uid,
    {
      id: "version",
      "aria-label": "Version",
      onchange: ({ target }) => go(link(`parts/${target.value}`, { tab, ...conditions() })),
    },
  );
}

/**
 * PLM Services 2.2.6: a supplied part is described on its supplier's server.
 * @param {PartDetails} part
 */
function partnerLinks({ partners }) {
  return partners.map(({ organization, id, url }) =>
    h(
      "a",
      {
        class: "button primary",
        href: url,
        target: "_blank",
        rel: "noreferrer",
        title: `Known there as ${id}`,
      },
      [`Open at ${organization.name || organization.id}`, icon("external")],
    ),
  );
}
