// The picture beside the tree, and below it the selected part with its neighbours.

import { fill, h } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { label, measure } from "../lib/text.js";
import { loadScene, neighbours, within } from "../picture/scene.js";
import { viewer } from "../picture/viewer.js";
import { icon } from "../widgets/icons.js";
import { statusBadge, title } from "../widgets/objects.js";
import { later, nothing, notice } from "../widgets/states.js";

/** @import { Part, Usage } from "../api/types.js" */
/** @import { Occurrence } from "../picture/scene.js" */

const NAMED_NEIGHBOURS = 12;

/**
 * @param {Part} assembly
 * @param {Record<string, string | undefined>} conditions
 * @param {(path: string[]) => void} onPick
 */
export function structurePicture(assembly, conditions, onPick) {
  const panel = h("section", { class: "selection", "aria-label": "Selection" });
  /** @type {Occurrence[]} */
  let occurrences = [];
  /** @type {ReturnType<typeof viewer<Occurrence>> | undefined} */
  let picture;
  /** @type {{ usage: Usage, path: string[] } | undefined} */
  let selection;

  function show() {
    if (!selection?.path.length) {
      picture?.highlight(() => false);
      const advice = "Select a part in the tree or in the picture to see its neighbours.";
      fill(panel, h("strong", {}, "Each part is drawn as its bounding box"), nothing(advice));
      return;
    }
    const { usage, path } = selection;
    const near = neighbours(occurrences, path);
    picture?.highlight(within(path), near);
    const open = h(
      "a",
      { class: "button", href: link(`parts/${usage.part.uid}`, conditions) },
      "Open",
      icon("arrow"),
    );
    fill(panel, [
      h(
        "div",
        { class: "entry" },
        h("span", { class: "text" }, title(usage.part), " ", statusBadge(usage.part.status)),
        open,
      ),
      occurrences.some(within(path))
        ? neighbourList([...near], onPick)
        : nothing("It has no box in the picture."),
    ]);
  }

  const stage = later(async () => {
    const scene = await loadScene(assembly.uid, conditions);
    occurrences = scene.occurrences;
    if (!occurrences.length) {
      return notice(
        "part",
        "Nothing to draw",
        "No part here has a bounding box. Import files with geometry to see one.",
      );
    }
    picture = viewer(label(assembly), occurrences, { onPick: (picked) => onPick(picked?.path ?? []) });
    show();
    const cut = `Only ${measure(occurrences.length)} parts are drawn. Open a sub-assembly to see all of it.`;
    return [scene.truncated && h("p", { class: "note warn small" }, cut), picture.element];
  });
  return {
    element: [stage, panel],
    /**
     * @param {Usage} usage
     * @param {string[]} path
     */
    select(usage, path) {
      selection = { usage, path };
      show();
    },
  };
}

/**
 * @param {Occurrence[]} near
 * @param {(path: string[]) => void} onPick
 */
function neighbourList(near, onPick) {
  if (!near.length) return nothing("No other part touches it.");
  const buttons = near
    .slice(0, NAMED_NEIGHBOURS)
    .map(({ label, path }) => h("button", { class: "badge", onclick: () => onPick(path) }, label));
  const rest = near.length > buttons.length && `and ${measure(near.length - buttons.length)} more`;
  return h("div", { class: "row quiet small" }, "Neighbours", buttons, rest);
}
