// A parallel view that turns about the z axis of the model, which is up.

import { add, centre, cross, dot, extent } from "./space.js";

/** @import { Box, Vector } from "./space.js" */

const START = { turn: -0.62, tilt: 0.42, zoom: 1 };

/** The share of the picture that the model fills at first. */
const FILL = 0.86;

export class Camera {
  #position = { ...START };

  /** @param {Box[]} boxes all that it should take in */
  constructor(boxes) {
    const whole = extent(boxes);
    this.middle = centre(whole);
    /** What stays in the middle of a close view. */
    this.target = this.middle;
    // Measured once, so that the model keeps its size while it turns.
    const { low, high } = extent(boxes.map(this.#projection(1, [0, 0, 0])));
    this.span = [0, 1].map((axis) => 2 * Math.max(-low[axis], high[axis]) || 1);
  }

  reset() {
    this.#position = { ...START };
  }

  /**
   * @param {number} sideways in radians
   * @param {number} upwards
   */
  turn(sideways, upwards) {
    this.#position.turn -= sideways;
    this.#position.tilt = Math.max(-Math.PI / 2, Math.min(this.#position.tilt + upwards, Math.PI / 2));
  }

  /** @param {number} factor */
  zoom(factor) {
    this.#position.zoom = Math.max(0.4, Math.min(this.#position.zoom * factor, 60));
  }

  /**
   * Takes a box of the model into the pixels of a picture.
   * @param {number} width
   * @param {number} height
   */
  onto(width, height) {
    const scale = FILL * this.#position.zoom * Math.min(width / this.span[0], height / this.span[1]);
    return this.#projection(scale, [width / 2, height / 2, 0]);
  }

  /**
   * @param {number} scale
   * @param {Vector} shift
   * @returns {(box: Box) => Box}
   */
  #projection(scale, shift) {
    const { turn, tilt, zoom } = this.#position;
    /** @type {Vector} */
    const right = [Math.cos(turn), Math.sin(turn), 0];
    /** @type {Vector} */
    const away = [-right[1] * Math.cos(tilt), right[0] * Math.cos(tilt), -Math.sin(tilt)];
    const down = cross(away, right);
    const pivot = add(this.middle, add(this.target, this.middle, -1), Math.max(0, 1 - 1 / zoom ** 2));
    /** @type {(direction: Vector) => Vector} */
    const seen = (direction) => [
      dot(direction, right) * scale,
      dot(direction, down) * scale,
      dot(direction, away) * scale,
    ];
    return ({ corner, edges }) => ({
      corner: add(seen(add(corner, pivot, -1)), shift),
      edges: edges.map(seen),
    });
  }
}
