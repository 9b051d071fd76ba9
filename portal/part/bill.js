// The bill of materials: every part below an assembly once, with its total quantity.

import { list } from "../api/client.js";
import { fill, h } from "../lib/dom.js";
import { quantity } from "../lib/text.js";
import { section, table, tableRow } from "../widgets/layout.js";
import { changeMark, objectLink, statusBadge, swatch } from "../widgets/objects.js";
import { nothing, paged } from "../widgets/states.js";
import { conditions, filters } from "./filters.js";

/** @param {import("../api/types.js").Part} assembly */
export async function bill(assembly) {
  const lines = h("div", { class: "stack" });
  function show() {
    const query = conditions();
    const shown = paged((offset) => list("bom", `parts/${assembly.uid}`, { ...query, offset }), {
      list: h("tbody"),
      frame: (body) => table(["Part", "Version", "Total", "Status"], body),
      item(line) {
        const { part } = line;
        const name = h(
          "span",
          { class: "entry" },
          swatch(part.colour),
          h("span", { class: "text" }, objectLink(part)),
        );
        return tableRow(
          name,
          part.version,
          quantity(line),
          h("span", { class: "row" }, statusBadge(part.status), changeMark(part.open_changes)),
        );
      },
      empty: nothing("The filters leave no part. Clear one of them."),
    });
    fill(lines, shown);
  }
  show();
  return section(null, await filters(assembly, show), lines);
}
