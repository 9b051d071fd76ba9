// A change from its cause to the parts that it affects, and its impact.

import { get, list } from "../api/client.js";
import { h } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { capital, count, label } from "../lib/text.js";
import { diagram } from "../widgets/diagram.js";
import { icon } from "../widgets/icons.js";
import { columns, entry, heading, section } from "../widgets/layout.js";
import {
  CHANGE_KINDS,
  badge,
  changeBadge,
  iconOf,
  objectCard,
  objectEntry,
  title,
} from "../widgets/objects.js";
import { approvals, dates, documents } from "../widgets/sections.js";
import { nothing, paged } from "../widgets/states.js";
import { subscribeButton } from "../widgets/subscribe.js";

/** @import { Change, ChangeChain, Effect } from "../api/types.js" */

/** @type {Record<string, string | undefined>} */
const EFFECTS = {
  part: "Changed parts",
  assembly: "Assemblies above them",
  document: "Their documents",
  "open-change": "Other open changes to them",
};

/** @type {import("../main.js").Page} */
export async function changePage({ uid }, me) {
  /** @type {[ChangeChain, HTMLElement | undefined]} */
  const [change, subscribe] = await Promise.all([get(`changes/${uid}`), subscribeButton(uid, me)]);
  const kind = [capital(change.kind), change.category].filter(Boolean).join(" · ");
  const top = heading(change.id || capital(change.kind), {
    above: [h("span", { class: "quiet" }, kind), changeBadge(change)],
    below: [...new Set([change.name, change.description])].filter(Boolean).join(" "),
    actions: subscribe,
  });
  const cut =
    change.truncated &&
    h("p", { class: "note warn" }, "The diagram is cut short. The impact lists every part.");
  const rest = columns(
    [impact(uid)],
    [comparisons(change), approvals(change), documents(change), dates(change)],
  );
  return { title: label(change), content: [top, section(null, cut, chainDiagram(change)), rest] };
}

/** @param {Change} node */
const isAffected = ({ kind }) => !CHANGE_KINDS.includes(kind);

/** @param {ChangeChain} change */
function chainDiagram({ uid, nodes, edges }) {
  /** @param {Change} node */
  function card(node) {
    const roles = new Set(edges.filter(({ to }) => to === node.uid).map(({ label }) => label));
    const badges = isAffected(node)
      ? [...roles].map((role) => badge(role, role === "output" ? "info" : ""))
      : changeBadge(node);
    return {
      key: node.uid,
      card: objectCard(node, { isCurrent: node.uid === uid, text: node.description, badges }),
    };
  }
  const stages = CHANGE_KINDS.map((kind) => ({
    title: kind,
    cards: nodes.filter((node) => node.kind === kind).map(card),
  }));
  const affected = { title: "Affected", cards: nodes.filter(isAffected).map(card) };
  return diagram("The course of the change", [...stages, affected], arrows(nodes, edges));
}

/**
 * The model ties a request to the activities and parts themselves. Here it leads to them through their order, as
 * people tell it.
 * @param {ChangeChain["nodes"]} nodes
 * @param {ChangeChain["edges"]} edges
 */
function arrows(nodes, edges) {
  const kinds = new Map(nodes.map(({ uid, kind }) => [uid, kind]));
  /** @param {string} kind */
  const sourcesOf = (kind) =>
    new Map(edges.filter(({ from }) => kinds.get(from) === kind).map(({ from, to }) => [to, from]));
  const [orders, workedOn] = [sourcesOf("order"), sourcesOf("activity")];
  return edges.flatMap(({ from, to, label }) => {
    if (kinds.get(from) === kinds.get(to)) return { from, to, label };
    if (kinds.get(from) !== "request") return { from, to };
    if (kinds.get(to) === "activity") return { from, to: orders.get(to) ?? to };
    return workedOn.has(to) ? [] : { from, to };
  });
}

/**
 * Offers each part of which the change names two versions.
 * @param {ChangeChain} change
 */
function comparisons({ nodes, edges }) {
  const outputs = new Set(edges.filter(({ label }) => label === "output").map(({ to }) => to));
  const parts = nodes.filter(({ kind, version }) => kind === "part" && version);
  const entries = parts.flatMap((next) => {
    const old = parts.find(
      (old) => old.id === next.id && old.version !== next.version && !outputs.has(old.uid),
    );
    if (!old || !outputs.has(next.uid)) return [];
    const href = link("compare", { old: old.uid, new: next.uid });
    const end = h(
      "a",
      { class: "button", href },
      icon("compare"),
      `Compare ${old.version} and ${next.version}`,
    );
    return entry({ start: iconOf(next), title: title(next), end });
  });
  return entries.length > 0 && section("Before and after", h("ul", { class: "list" }, entries));
}

/** @param {string} uid */
function impact(uid) {
  let group = "";
  /** @param {Effect} line */
  function item({ effect, level, object }) {
    const shown = objectEntry(object, level ? `${count(level, "level")} up` : undefined);
    if (effect !== group) shown.prepend(h("h3", { class: "group" }, EFFECTS[effect]));
    group = effect;
    return shown;
  }
  const empty = nothing("It names no part that you may see.");
  return section(
    "Impact",
    paged((offset) => list("impact", `objects/${uid}`, { offset }), { item, empty }),
  );
}
