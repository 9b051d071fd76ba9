// The boxes of an assembly, as the picture needs them.

import { get } from "../api/client.js";
import { label } from "../lib/text.js";
import { AXES, add, extent, vector } from "./space.js";

/** @import { Query } from "../api/client.js" */
/** @import { Ref, Scene } from "../api/types.js" */
/** @import { Extent, Vector } from "./space.js" */

/** @typedef {import("./painter.js").Solid & { label: string, part: Ref, path: string[], extent: Extent }} Occurrence */

/** A smaller gap comes from rounding. */
const GAP_MM = 0.001;

/** For parts that state no colour: pale, so that none is taken for a stated one. */
const TINTS = ["#c3d3ec", "#e6d3ae", "#b3d6cf", "#cfc6e8", "#a5bde0", "#e8c4b8", "#c5d9b2"];

/**
 * @param {string} uid
 * @param {Query} query the conditions, and a limit
 */
export async function loadScene(uid, query = {}) {
  /** @type {Scene} */
  const { boxes, truncated } = await get(`parts/${uid}/scene`, { limit: 5000, ...query });
  return { occurrences: boxes.filter(({ hidden }) => !hidden).map(occurrence), truncated };
}

/**
 * Whether an occurrence is the one at this path of usages, or lies in it.
 * @param {string[]} path
 * @returns {(occurrence: Occurrence) => boolean}
 */
export function within(path) {
  return (occurrence) => path.every((usage, level) => occurrence.path[level] === usage);
}

/**
 * Those that touch or overlap one at this path, by the rule of a search in design space.
 * @param {Occurrence[]} occurrences
 * @param {string[]} path
 */
export function neighbours(occurrences, path) {
  const isOwn = within(path);
  const own = occurrences.filter(isOwn);
  const whole = extent(own.map(({ box }) => box));
  const near = occurrences.filter((other) => !isOwn(other) && touch(whole, other.extent));
  return new Set(near.filter((other) => own.some(({ extent }) => touch(extent, other.extent))));
}

/** @type {(a: Extent, b: Extent) => boolean} */
const touch = (a, b) =>
  AXES.every((axis) => Math.max(a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]) <= GAP_MM);

/**
 * @param {Scene["boxes"][number]} placed
 * @returns {Occurrence}
 */
function occurrence({ part, path, placement: { origin, axes }, box: { min, max }, colour }) {
  const corner = AXES.reduce((point, axis) => add(point, axes[axis], min[axis]), origin);
  const box = { corner, edges: AXES.map((axis) => add([0, 0, 0], axes[axis], max[axis] - min[axis])) };
  return { part, path, box, extent: extent([box]), label: label(part), colour: channels(colour, part) };
}

/**
 * @param {string | null} colour
 * @param {Ref} part
 * @returns {Vector}
 */
function channels(colour, part) {
  const sum = [...label(part)].reduce((sum, letter) => sum + letter.charCodeAt(0), 0);
  const hex = colour && /^#[\da-f]{6}$/i.test(colour) ? colour : TINTS[sum % TINTS.length];
  return vector((channel) => parseInt(hex.slice(1 + 2 * channel, 3 + 2 * channel), 16));
}
