// Decides how each box looks, and paints the scene on a canvas.

import { Camera } from "./camera.js";
import { Layer } from "./raster.js";
import { extent, vector } from "./space.js";

/** @import { Box, Extent, Vector } from "./space.js" */

/** @typedef {{ box: Box, colour: Vector }} Solid */

/** @type {Vector} */
const HIGHLIGHT = [0, 200, 235];
/** @type {Vector} */
const ASIDE = [168, 182, 204];
const OPAQUE = { face: 1, edge: 1 };
const GLASS = { face: 0.24, edge: 0.55 };
const SHINING_THROUGH = { face: 0.4, edge: 1 };

/** Only so many of the largest boxes are asked whether they hide others. */
const POSSIBLE_HOUSINGS = 40;

export class Painter {
  /** @type {Set<number>} Highlighted, and seen through all others. */
  selected = new Set();
  /** @type {Set<number>} While something is selected, only these stay solid beside it. */
  neighbours = new Set();
  /** @type {Layer[]} */
  #layers = [];
  #canvas;
  #solids;
  #housings;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Solid[]} solids
   * @param {Box[]} frame what the camera takes in
   */
  constructor(canvas, solids, frame = solids.map(({ box }) => box)) {
    this.#canvas = canvas;
    this.#solids = solids;
    this.#housings = housings(solids);
    this.camera = new Camera(frame);
  }

  /** @param {number} density pixels of the image to one of CSS */
  paint(density) {
    const canvas = this.#canvas;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
      Math.round(size * density),
    );
    if (!width || !height) return;
    if (this.#layers[0]?.width !== width || this.#layers[0].height !== height) {
      Object.assign(canvas, { width, height });
      this.#layers = [0, 1, 2].map(() => new Layer(width, height));
    }
    const [solid, glass, highlight] = this.#layers;
    this.#layers.forEach((layer) => layer.clear());
    const project = this.camera.onto(width, height);
    this.#solids.forEach(({ box, colour }, index) => {
      const seen = project(box);
      const isSelected = this.selected.has(index);
      const isAside = this.selected.size > 0 && !isSelected && !this.neighbours.has(index);
      if (isSelected) highlight.draw(seen, HIGHLIGHT, index);
      if (isAside) glass.draw(seen, ASIDE, index);
      else (this.#housings.has(index) ? glass : solid).draw(seen, isSelected ? HIGHLIGHT : colour, index);
    });
    const image = new ImageData(width, height);
    solid.paint(image, OPAQUE);
    glass.paint(image, GLASS, solid);
    highlight.paint(image, SHINING_THROUGH);
    canvas.getContext("2d")?.putImageData(image, 0, 0);
  }

  /**
   * The index of the box under a point of the canvas. A solid one goes before glass.
   * @param {{ offsetX: number, offsetY: number }} point
   */
  pick({ offsetX, offsetY }) {
    const density = this.#canvas.width / this.#canvas.clientWidth;
    const at = Math.floor(offsetY * density) * this.#canvas.width + Math.floor(offsetX * density);
    const layer = this.#layers.find(({ pixels }) => pixels[at]);
    return layer?.faces[layer.pixels[at]].owner;
  }
}

/**
 * The boxes that hold most of a smaller one. A frame or a housing is hollow where its box is not, so it is drawn
 * as glass.
 * @param {Solid[]} solids
 */
function housings(solids) {
  const extents = solids.map(({ box }, index) => {
    const own = extent([box]);
    return { index, ...own, volume: volume(own) };
  });
  const largest = extents.toSorted((a, b) => b.volume - a.volume).slice(0, POSSIBLE_HOUSINGS);
  const hiding = largest.filter((outer) =>
    extents.some(
      (inner) => inner.volume < outer.volume / 2 && volume(overlap(inner, outer)) > 0.9 * inner.volume,
    ),
  );
  return new Set(hiding.map(({ index }) => index));
}

/** @type {(extent: Extent) => number} */
const volume = ({ low, high }) =>
  high.reduce((product, end, axis) => product * Math.max(end - low[axis], 0), 1);

/** @type {(a: Extent, b: Extent) => Extent} */
const overlap = (a, b) => ({
  low: vector((axis) => Math.max(a.low[axis], b.low[axis])),
  high: vector((axis) => Math.min(a.high[axis], b.high[axis])),
});
