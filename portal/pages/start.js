// What a visitor sees first: the products, the open changes, and where programs connect.

import { list } from "../api/client.js";
import { fill, h } from "../lib/dom.js";
import { asOf, link } from "../lib/route.js";
import { names } from "../lib/text.js";
import { loadScene } from "../picture/scene.js";
import { thumbnail } from "../picture/viewer.js";
import { endpoints } from "../widgets/endpoints.js";
import { icon } from "../widgets/icons.js";
import { heading, section } from "../widgets/layout.js";
import { changeEntry, changeMark, linkTo, originText, statusBadge, versionText } from "../widgets/objects.js";
import { nothing, notice, paged } from "../widgets/states.js";

const PRODUCTS_AT_ONCE = 12;
const CHANGES_AT_ONCE = 6;
const THUMBNAIL_BOXES = 600;

/** @type {import("../main.js").Page} */
export async function startPage(_, me) {
  const advice = me.has_users
    ? "Import STEP files, or ask the administrator for the right to view a project."
    : [
        "Start the server with STEP files or a folder of them, as in ",
        h("code", {}, "plm serve samples"),
        ".",
      ];
  const products = paged((offset) => list("products", "", { offset, limit: PRODUCTS_AT_ONCE }), {
    list: h("ul", { class: "products", "aria-label": "Products" }),
    item: productCard,
    empty: h(
      "div",
      { class: "card" },
      notice("part", "No products yet", asOf() ? "There were none at that time." : advice),
    ),
  });
  const changes = paged((offset) => list("changes", "", { open: true, offset, limit: CHANGES_AT_ONCE }), {
    item: changeEntry,
    empty: nothing([
      "Nothing is being changed. ",
      h("a", { href: link("changes", { show: "closed" }) }, "See the closed changes"),
      ".",
    ]),
  });
  const about = nothing([
    `This is plm-services ${me.server_version}. It gives the same data over OMG PLM Services 1.0 and as JSON. `,
    !asOf() && [h("a", { href: link("console") }, "Try a query in the console"), "."],
  ]);
  const below =
    "Product data from STEP files, shared between a manufacturer and its suppliers. Open a product to explore it.";
  return {
    title: "Products",
    content: [
      h(
        "div",
        { class: "welcome" },
        heading("What each product is made of, and what is changing", { below }),
      ),
      h("div", { class: "start" }, [
        h("div", { class: "stack" }, products),
        section("Open changes", changes),
        section("For programs", about, endpoints()),
      ]),
    ],
  };
}

/** @param {import("../api/types.js").Product} part */
function productCard(part) {
  const picture = h("div", { class: "thumbnail" }, icon("part"));
  loadScene(part.uid, { limit: THUMBNAIL_BOXES }).then(
    ({ occurrences }) => occurrences.length && fill(picture, thumbnail(occurrences)),
    // The icon stays, and the product's own page says what is wrong.
    () => {},
  );
  const [id, name] = names(part);
  const text = h("div", { class: "caption" }, [
    h("h2", {}, name ?? id),
    h("div", { class: "quiet small" }, [name && id, versionText(part)].filter(Boolean).join(" · ")),
    part.twin && h("div", { class: "quiet small" }, originText(part.twin)),
    h("div", { class: "row" }, statusBadge(part.status), changeMark(part.open_changes)),
  ]);
  return h("li", {}, h("a", { class: "card", href: linkTo(part) }, picture, text));
}
