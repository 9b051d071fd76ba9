// The banner that stays in sight while the portal shows the past.

import { lastCommit } from "../api/commits.js";
import { fill, h } from "../lib/dom.js";
import { asOf, link, linkWith } from "../lib/route.js";
import { moment, stateName } from "../lib/text.js";
import { icon } from "./icons.js";

export function pastBanner() {
  const state = h("span");
  const back = h("a", { class: "button" }, "Back to the present");
  const aim = () => (back.href = linkWith({ as_of: undefined }));
  // The filters and the selection change the URL while the page stays.
  back.onpointerdown = back.onclick = aim;
  const text = h("p", { role: "status" }, h("strong", {}, "You are viewing the past. "), state);
  const element = h(
    "aside",
    { class: "past warn", "aria-label": "The past", hidden: true },
    h("div", {}, icon("clock"), text, back),
  );
  /** @type {string | undefined} */
  let shown;

  function update() {
    aim();
    const wanted = asOf();
    if (wanted === shown) return;
    shown = wanted;
    element.hidden = !wanted;
    if (!wanted) return;
    const asked = stateName(wanted);
    fill(state, `${asked}.`);
    lastCommit(wanted).then(
      (commit) => {
        if (wanted !== shown) return;
        if (!commit) return fill(state, `${asked}, before anything was stored.`);
        const name = h("a", { href: link(`commits/${commit.number}`) }, `commit ${commit.number}`);
        const lead = String(commit.number) === wanted ? "As of " : `${asked}, after `;
        fill(state, lead, name, ` of ${moment(commit.time)}.`);
      },
      // The page itself says what is wrong.
      () => {},
    );
  }
  return { element, update };
}
