// The list of changes, open or closed.

import { list } from "../api/client.js";
import { link } from "../lib/route.js";
import { heading, section, tabs } from "../widgets/layout.js";
import { changeEntry } from "../widgets/objects.js";
import { notice, paged } from "../widgets/states.js";

/** @type {import("../main.js").Page} */
export async function changesPage({ parameters }) {
  const open = parameters.show !== "closed";
  const advice = "Changes come with the STEP files that you import, or are written over SOAP.";
  const changes = paged((offset) => list("changes", "", { open, offset }), {
    item: changeEntry,
    empty: notice("change", open ? "No open changes" : "No closed changes", advice),
  });
  const below =
    "An observation leads to a request, a request to an order, and the order's activities change parts.";
  const nav = tabs("Which changes", [
    { title: "Open", href: link("changes"), isCurrent: open },
    { title: "Closed", href: link("changes", { show: "closed" }), isCurrent: !open },
  ]);
  return { title: "Changes", content: [heading("Changes", { below }), nav, section(null, changes)] };
}
