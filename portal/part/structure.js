// The tree and the picture of an assembly. They share one selection, which the URL holds as a path of usages.

import { list } from "../api/client.js";
import { fill, h } from "../lib/dom.js";
import { currentRoute, go, link, remember, whileHere } from "../lib/route.js";
import { label, names, quantity } from "../lib/text.js";
import { changeMark, statusBadge, swatch, title } from "../widgets/objects.js";
import { later, toastError } from "../widgets/states.js";
import { Tree } from "../widgets/tree.js";
import { conditions, filters } from "./filters.js";
import { structurePicture } from "./structure-picture.js";

/** @import { Part, Usage } from "../api/types.js" */

/** Browsers limit how often the URL may change, and a held key would pass that. */
const SETTLE_MS = 250;

/** @param {Part} part */
export async function structure(part) {
  const [outline, picture] = [h("div", { class: "outline" }), h("div", { class: "card picture" })];
  const keepInUrl = selectionKeeper();
  function show() {
    const { tree, viewer } = linkedViews(part, keepInUrl);
    fill(outline, tree);
    fill(picture, viewer);
  }
  const form = await filters(part, show);
  show();
  return h("div", { class: "structure" }, h("div", { class: "card" }, form, outline), picture);
}

/** Notes a selection in the URL at once, but of a quick run of them only the last. */
function selectionKeeper() {
  const isHere = whileHere();
  let [settling, last] = [0, -Infinity];
  /** @param {string[]} path */
  return (path) => {
    const note = () => isHere() && remember({ at: path.join(".") });
    clearTimeout(settling);
    if (performance.now() - last > SETTLE_MS) note();
    else settling = setTimeout(note, SETTLE_MS);
    last = performance.now();
  };
}

/**
 * @param {Part} part
 * @param {(path: string[]) => void} keepInUrl
 */
function linkedViews(part, keepInUrl) {
  const query = conditions();
  const picture = structurePicture(part, query, (path) => tree.reveal(path).catch(toastError));
  /** @type {Tree<Usage>} */
  const tree = new Tree({ uid: "", part, quantity: 1, colour: part.colour, open_changes: 0 }, levels(query), {
    label: `Structure of ${label(part)}`,
    row,
    words: (usage) => names(usage.part),
    onSelect(usage, path) {
      picture.select(usage, path);
      keepInUrl(path);
    },
    onEnter: (usage) => go(link(`parts/${usage.part.uid}`, usage.uid ? query : { ...query, tab: "details" })),
    onError: toastError,
  });
  const head = h(
    "div",
    { class: "tree-head", "aria-hidden": "true" },
    cells("Part", "", "Version", "Quantity", "Status"),
  );
  const path = currentRoute().parameters.at?.split(".") ?? [];
  return { tree: later(() => tree.reveal(path).then(() => [head, tree.element])), viewer: picture.element };
}

/**
 * @param {import("../api/client.js").Query} query
 * @returns {import("../widgets/tree-node.js").Source<Usage>}
 */
function levels(query) {
  return {
    key: ({ uid }) => uid,
    hasChildren: ({ part }) => part.has_children,
    async children(parent, offset, limit) {
      const { items, total } = await list("children", `parts/${parent.part.uid}`, {
        ...query,
        offset,
        limit,
      });
      return { items: items.map((usage) => ({ ...usage, colour: usage.colour ?? parent.colour })), total };
    },
  };
}

/** @param {Usage} usage */
function row(usage) {
  const { part, instance } = usage;

  return [
    swatch(usage.colour),
    cells(
      [title(part), instance && isTelling(instance, part) && h("span", { class: "quiet" }, ` · ${instance}`)],
      changeMark(part.open_changes + usage.open_changes),
      part.version && [h("span", { class: "unseen" }, "version "), part.version],
      usage.uid && [h("span", { class: "unseen" }, "quantity "), quantity(usage)],
      statusBadge(part.status),
    ),
  ];
}

/**
 * Many systems name an instance after its part, or only number it.
 * @param {string} instance
 * @param {Part} part
 */
function isTelling(instance, part) {
  /** @param {string} text */
  const letters = (text) => text.toLowerCase().replace(/\P{L}/gu, "");
  return !letters(label(part)).includes(letters(instance));
}

/** @param {import("../lib/dom.js").Content[]} contents */
function cells(...contents) {
  return ["name", "gap", "version", "quantity", "status"].map((name, index) =>
    h("span", { class: `cell ${name}` }, contents[index]),
  );
}
