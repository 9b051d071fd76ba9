// The menu that exports a part, with the filters that are set.

import { apiUrl } from "../api/client.js";
import { h } from "../lib/dom.js";
import { icon } from "../widgets/icons.js";
import { menu } from "../widgets/layout.js";
import { conditions } from "./filters.js";

const FORMATS = [
  { format: "csv", title: "Bill of materials", detail: "CSV, for a spreadsheet" },
  { format: "part21", title: "STEP Part 21", detail: "Product data, without geometry" },
  { format: "ap242xml", title: "STEP AP242 XML", detail: "With changes and configurations" },
  { format: "container", title: "PLM container", detail: "The XML of PLM Services" },
  { format: "package", title: "Package", detail: "A zip with the documents" },
];

/** @param {import("../api/types.js").Part} part */
export function exportMenu({ uid }) {
  return menu([icon("download"), "Export"], () =>
    FORMATS.map(({ format, title, detail }) =>
      h("a", { href: apiUrl(`parts/${uid}/export`, { format, ...conditions() }), download: "" }, [
        h("strong", {}, title),
        h("div", { class: "quiet small" }, detail),
      ]),
    ),
  );
}
