// A diagram of cards in columns, joined by arrows. The cards are links, so they wrap, take the focus and can be
// read aloud. On a narrow screen the columns stand one below the other.

import { fill, h, onResize, svg } from "../lib/dom.js";

/** @typedef {{ key: string, card: HTMLElement }} Card */
/** @typedef {{ title: string, cards: Card[] }} Column */
/** @typedef {{ from: string, to: string, label?: string | null }} Arrow */

/**
 * The items that an arrow joins: two cards, and between them a lane in each column that it has to cross.
 * @typedef {{ stops: HTMLElement[], label: Arrow["label"] }} Route
 */

const HEAD = 7;
/** Detours from different cards keep apart, on so many tracks. */
const TRACKS = 4;

/**
 * @param {string} label
 * @param {Column[]} columns
 * @param {Arrow[]} arrows
 */
export function diagram(label, columns, arrows) {
  const shown = columns.filter(({ cards }) => cards.length);
  const { stacks, routes } = routed(shown, arrows);
  const lists = untangled(stacks, routes).map((items, index) =>
    h("section", {}, h("h2", {}, shown[index].title), h("ul", {}, items)),
  );
  const lines = svg("svg", { class: "arrows", "aria-hidden": "true" });
  const sheet = h("div", { class: "sheet" }, lines, lists);
  const starts = [...new Set(routes.map(({ stops }) => stops[0]))];
  onResize(sheet, () => {
    const origin = sheet.getBoundingClientRect();
    /** @param {HTMLElement} item */
    const placeOf = (item) => {
      const { x, y, width, height } = item.getBoundingClientRect();
      return width ? [new DOMRect(x - origin.x, y - origin.y, width, height)] : [];
    };
    fill(
      lines,
      routes.map(({ stops, label }) => arrow(stops.flatMap(placeOf), label, starts.indexOf(stops[0]))),
    );
  });
  return h("div", { class: "diagram", role: "group", "aria-label": label }, sheet);
}

/**
 * @param {Column[]} columns
 * @param {Arrow[]} arrows
 */
function routed(columns, arrows) {
  /** @type {Map<string, { item: HTMLElement, column: number }>} */
  const placed = new Map();
  const stacks = columns.map(({ cards }, column) =>
    cards.map(({ key, card }) => {
      const item = h("li", {}, card);
      placed.set(key, { item, column });
      return item;
    }),
  );
  const routes = arrows.flatMap(({ from, to, label }) => {
    const [start, end] = [placed.get(from), placed.get(to)];
    if (!start || !end) return [];
    const lanes = stacks.slice(start.column + 1, end.column).map((stack) => {
      const lane = h("li", { class: "lane", "aria-hidden": "true" });
      stack.push(lane);
      return lane;
    });
    return { stops: [start.item, ...lanes, end.item], label };
  });
  return { stacks, routes };
}

/**
 * Sorts each column by where its arrows come from, so that few of them cross.
 * @param {HTMLElement[][]} stacks
 * @param {Route[]} routes
 */
function untangled(stacks, routes) {
  /** @type {Map<HTMLElement, HTMLElement[]>} */
  const sources = new Map(stacks.flat().map((item) => [item, []]));
  for (const { stops } of routes)
    stops.slice(1).forEach((stop, index) => sources.get(stop)?.push(stops[index]));
  /** @type {Map<HTMLElement, number>} */
  const heights = new Map();
  /** @param {HTMLElement} item */
  const pull = (item) => {
    const known = sources.get(item)?.flatMap((source) => heights.get(source) ?? []) ?? [];
    return known.length ? known.reduce((sum, height) => sum + height) / known.length : 1;
  };
  return stacks.map((items) => {
    const sorted = items.toSorted((a, b) => pull(a) - pull(b));
    sorted.forEach((item, index) => heights.set(item, (index + 0.5) / sorted.length));
    return sorted;
  });
}

/**
 * @param {DOMRect[]} stops
 * @param {Arrow["label"]} label
 * @param {number} track
 */
function arrow(stops, label, track) {
  const [first, before, last] = [stops[0], stops[stops.length - 2], stops[stops.length - 1]];
  if (!before) return undefined;
  const path = last.left > first.right ? curve(stops) : detour(first, last, track);
  const y = middle(last);
  return [
    svg("path", { class: "line", d: path }),
    svg("path", { d: `M${last.left},${y} l${-HEAD},-4 v8Z` }),
    label && svg("text", { x: last.left - 4, y: y > middle(before) + 1 ? y + 17 : y - 8 }, label),
  ];
}

/** @param {DOMRect} place */
const middle = ({ top, height }) => top + height / 2;

/**
 * From left to right, along the lanes.
 * @param {DOMRect[]} stops
 */
function curve(stops) {
  const legs = stops.slice(1).map((to, index) => {
    const from = stops[index];
    const bend = (from.right + to.left - HEAD) / 2;
    return `H${from.right} C${bend},${middle(from)} ${bend},${middle(to)} ${to.left - HEAD},${middle(to)}`;
  });
  return `M${stops[0].right},${middle(stops[0])} ${legs.join(" ")}`;
}

/**
 * Within a column: out on the left, along a track, and in again.
 * @param {DOMRect} from
 * @param {DOMRect} to
 * @param {number} track
 */
function detour(from, to, track) {
  const x = Math.min(from.left, to.left) - 16 - 8 * (track % TRACKS);
  return `M${from.left},${from.bottom - 12} H${x} V${middle(to)} H${to.left - HEAD}`;
}
