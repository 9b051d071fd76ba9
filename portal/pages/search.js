// All results of a search.

import { list } from "../api/client.js";
import { capital } from "../lib/text.js";
import { heading, section } from "../widgets/layout.js";
import { objectEntry, originText } from "../widgets/objects.js";
import { notice, paged } from "../widgets/states.js";

/** @type {import("../main.js").Page} */
export async function searchPage({ parameters: { q } }) {
  const advice = "Type a piece of an id, a name or an alias into the search above. A short piece finds more.";
  const empty = notice("search", "Nothing found", advice);
  /** @param {import("../api/types.js").Match} match */
  const item = (match) =>
    objectEntry(match, capital(match.kind), match.alias && `Alias ${match.alias}`, originText(match.twin));
  const results = q?.trim() ? paged((offset) => list("search", "", { q, offset }), { item, empty }) : empty;
  const title = q ? `Search for “${q}”` : "Search";
  return { title, content: [heading(title), section(null, results)] };
}
