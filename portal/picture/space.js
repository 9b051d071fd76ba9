// Points, and boxes in any position.

/** @typedef {[number, number, number]} Vector */

/**
 * A corner, and the three edges that leave it.
 * @typedef {{ corner: Vector, edges: Vector[] }} Box
 */

/** @typedef {{ low: Vector, high: Vector }} Extent */

export const AXES = /** @type {const} */ ([0, 1, 2]);

/** @type {(value: (axis: 0 | 1 | 2) => number) => Vector} */
export const vector = (value) => [value(0), value(1), value(2)];

/** @type {(a: Vector, b: Vector, times?: number) => Vector} */
export const add = (a, b, times = 1) => [a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times];

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/**
 * Bit n of an index says whether that corner lies at the far end of edge n.
 * @param {Box} box
 */
export function corners({ corner, edges }) {
  return edges.reduce((points, edge) => points.concat(points.map((point) => add(point, edge))), [corner]);
}

/**
 * The smallest box along the axes that holds all of them.
 * @param {Box[]} boxes
 * @returns {Extent}
 */
export function extent(boxes) {
  const [low, high] = [vector(() => Infinity), vector(() => -Infinity)];
  for (const point of boxes.flatMap(corners)) {
    for (const axis of AXES) {
      low[axis] = Math.min(low[axis], point[axis]);
      high[axis] = Math.max(high[axis], point[axis]);
    }
  }
  return { low, high };
}

/** @param {Extent} extent */
export function centre({ low, high }) {
  return vector((axis) => (low[axis] + high[axis]) / 2);
}
