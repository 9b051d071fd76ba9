// The diagram from a part up to the products that hold it.

import { LARGEST_PAGE, list } from "../api/client.js";
import { h } from "../lib/dom.js";
import { count, label, quantity } from "../lib/text.js";
import { diagram } from "../widgets/diagram.js";
import { section } from "../widgets/layout.js";
import { changeMark, objectCard, objectEntry, statusBadge } from "../widgets/objects.js";
import { notice, paged } from "../widgets/states.js";

/** @import { Amount, Part } from "../api/types.js" */

/** A diagram with more cannot be read. */
const MOST_CARDS = 40;

/** @param {Part} part */
export async function whereUsed(part) {
  if (!part.has_parents) {
    const advice = "No assembly that you may see uses this version. Another version may be in use.";
    return section(null, notice("part", "It stands at the top", advice));
  }
  const { levels, uses, isCut } = await climb(part);
  const columns = levels.map((parts, level) => ({
    title: level ? `${count(level, "level")} up` : "This part",
    cards: parts.map((part) => ({
      key: part.uid,
      card: objectCard(part, {
        isCurrent: !level,
        badges: [statusBadge(part.status), changeMark(part.open_changes)],
      }),
    })),
  }));
  const arrows = uses.map((use) => ({ ...use, label: `× ${quantity(use)}` }));
  const picture = section(null, diagram(`Where ${label(part)} is used`, columns, arrows));
  if (!isCut) return picture;
  const direct = paged((offset) => list("parents", `parts/${part.uid}`, { offset }), {
    item: (usage) => objectEntry(usage.part, `× ${quantity(usage)}`),
    empty: undefined,
  });
  const warning = h(
    "p",
    { class: "note warn" },
    "There is more than the diagram can show. Open an assembly to go on from there.",
  );
  return [warning, picture, section("All direct uses", direct)];
}

/**
 * Asks for the parents, a level at a time.
 * @param {Part} start
 */
async function climb(start) {
  const found = new Map([[start.uid, start]]);
  /** @type {Map<string, Amount & { from: string, to: string }>} */
  const uses = new Map();
  let isCut = false;
  for (let level = [start]; level.length;) {
    const asked = level.filter((part) => part.has_parents);
    const pages = await Promise.all(
      asked.map(({ uid }) => list("parents", `parts/${uid}`, { limit: LARGEST_PAGE })),
    );
    level = [];
    for (const [index, { items, total }] of pages.entries()) {
      isCut ||= total > items.length;
      for (const { part, quantity, unit } of items) {
        if (!found.has(part.uid) && found.size < MOST_CARDS) {
          found.set(part.uid, part);
          level.push(part);
        }
        isCut ||= !found.has(part.uid);
        const [from, to] = [asked[index].uid, part.uid];
        const key = [from, to, unit].join();
        if (found.has(to))
          uses.set(key, { from, to, unit, quantity: quantity + (uses.get(key)?.quantity ?? 0) });
      }
    }
  }
  return { levels: byLevel([...found.values()], [...uses.values()]), uses: [...uses.values()], isCut };
}

/**
 * Puts each assembly one level above its highest part, so that all arrows point the same way.
 * @param {Part[]} parts the first stays at level 0
 * @param {{ from: string, to: string }[]} uses
 */
function byLevel(parts, uses) {
  const levels = new Map(parts.map(({ uid }) => [uid, 0]));
  // One round for each part is enough, and ends a cycle too.
  for (let round = 0; round < parts.length; round++) {
    for (const { from, to } of uses.filter(({ to }) => to !== parts[0].uid)) {
      levels.set(to, Math.max(levels.get(to) ?? 0, (levels.get(from) ?? 0) + 1));
    }
  }
  const used = [...new Set(levels.values())].sort((a, b) => a - b);
  return used.map((level) => parts.filter(({ uid }) => levels.get(uid) === level));
}
