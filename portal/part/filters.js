// The conditions that narrow a structure. They have the same names in the URL and in the API.

import { list, LARGEST_PAGE } from "../api/client.js";
import { h } from "../lib/dom.js";
import { currentRoute, remember, whileHere } from "../lib/route.js";
import { label } from "../lib/text.js";
import { choice, field } from "../widgets/layout.js";

/** @import { Part } from "../api/types.js" */

const TYPING_PAUSE_MS = 300;

export function conditions() {
  const { date, serial_number, product_configuration } = currentRoute().parameters;
  return { date, serial_number, product_configuration };
}

/**
 * @param {Part} part
 * @param {() => void} onChange called when the URL has the new conditions
 */
export async function filters(part, onChange) {
  const { date, serial_number, product_configuration: chosen } = conditions();
  const isHere = whileHere();
  const options = await configurations(part);
  if (chosen && !options.has(chosen)) options.set(chosen, chosen);
  let pause = 0;
  function apply() {
    if (!isHere()) return;
    remember(
      Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()])),
    );
    onChange();
  }
  const form = h("form", { class: "filters", "aria-label": "Filters" }, [
    field("Date", h("input", { type: "date", name: "date", value: date, max: "9999-12-31" })),
    field("Serial number", h("input", { name: "serial_number", value: serial_number, placeholder: "Any" })),
    field("Configuration", choice([["", "Any"], ...options], chosen, { name: "product_configuration" })),
  ]);
  form.onsubmit = (event) => event.preventDefault();
  form.oninput = () => {
    clearTimeout(pause);
    pause = setTimeout(apply, TYPING_PAUSE_MS);
  };
  return form;
}

/**
 * The part's own, or else all, since a sub-assembly is configured by the product above it.
 * @param {Part} part
 */
async function configurations(part) {
  const query = { limit: LARGEST_PAGE };
  const own = await list("configurations", `parts/${part.uid}`, query);
  const { items } = own.total ? own : await list("configurations", "", query);
  return new Map(items.map((configuration) => [configuration.id, label(configuration)]));
}
