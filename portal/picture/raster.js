// Draws boxes with a depth buffer, so that those which pierce each other come out right. It needs no graphics card,
// which remote desktops often lack.

import { AXES, add, cross, dot } from "./space.js";

/** @import { Box, Vector } from "./space.js" */

/** From the upper left, behind the viewer. On the screen x runs right, y down and z away. */
const LIGHT = /** @type {Vector} */ ([0.22, -0.78, -0.58]);

/** The nearest face at each pixel. */
export class Layer {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.depths = new Float32Array(width * height);
    /** An index into `faces`. 0 is the background. */
    this.pixels = new Uint32Array(width * height);
    /** @type {{ owner: number, colour: Vector }[]} */
    this.faces = [];
  }

  clear() {
    this.depths.fill(Infinity);
    this.pixels.fill(0);
    this.faces = [{ owner: -1, colour: [0, 0, 0] }];
  }

  /**
   * @param {Box} box in pixels
   * @param {Vector} colour
   * @param {number} owner what a click on it finds
   */
  draw({ corner, edges }, colour, owner) {
    for (const axis of AXES) {
      const [across, u, v] = [edges[axis], edges[(axis + 1) % 3], edges[(axis + 2) % 3]];
      const normal = cross(u, v);
      if (Math.abs(normal[2]) < 1e-6) continue;
      // Of two opposite faces, only the nearer one can be seen.
      const towardsViewer = -Math.sign(normal[2]) / Math.hypot(...normal);
      const start = dot(normal, across) * towardsViewer > 0 ? add(corner, across) : corner;
      const brightness = 0.74 + 0.32 * dot(normal, LIGHT) * towardsViewer;
      this.faces.push({ owner, colour: add([8, 8, 10], colour, brightness) });
      this.#fill([start, add(start, u), add(add(start, u), v), add(start, v)], normal);
    }
  }

  /**
   * Fills a convex outline with the last face, row by row.
   * @param {Vector[]} points
   * @param {Vector} normal
   */
  #fill(points, normal) {
    const { width, height, depths, pixels } = this;
    const face = this.faces.length - 1;
    const [perColumn, perRow] = [-normal[0] / normal[2], -normal[1] / normal[2]];
    const [x0, y0, z0] = points[0];
    const rows = points.map((point) => point[1]);
    const bottom = Math.min(Math.ceil(Math.max(...rows)), height);
    for (let y = Math.max(Math.ceil(Math.min(...rows)), 0); y < bottom; y++) {
      let left = Infinity;
      let right = -Infinity;
      for (let side = 0; side < 4; side++) {
        const from = points[side];
        const to = points[(side + 1) % 4];
        if (from[1] <= y === to[1] <= y) continue;
        const x = from[0] + ((y - from[1]) * (to[0] - from[0])) / (to[1] - from[1]);
        left = Math.min(left, x);
        right = Math.max(right, x);
      }
      const rowDepth = z0 + (y - y0) * perRow - x0 * perColumn;
      for (let x = Math.max(Math.ceil(left), 0), end = Math.min(right, width); x < end; x++) {
        const depth = rowDepth + x * perColumn;
        const at = y * width + x;
        // Of two faces in one plane the first stays, where rounding would make them flicker.
        if (depth < depths[at] - 0.05) {
          depths[at] = depth;
          pixels[at] = face;
        }
      }
    }
  }

  /**
   * Whether another face begins to the left of this pixel, or above it.
   * @param {number} at
   */
  isEdge(at) {
    const { pixels, width } = this;
    return at > width && (pixels[at] !== pixels[at - 1] || pixels[at] !== pixels[at - width]);
  }

  /**
   * Lays this layer over an image.
   * @param {ImageData} image
   * @param {{ face: number, edge: number }} opacity
   * @param {Layer} [cover] hides what lies behind it
   */
  paint({ data }, opacity, cover) {
    const { pixels, depths, faces, width } = this;
    for (let at = 0; at < pixels.length; at++) {
      const isEdge = this.isEdge(at);
      if (!pixels[at] && !isEdge) continue;
      const source = pixels[at] ? at : pixels[at - 1] ? at - 1 : at - width;
      if (cover && cover.depths[at] < depths[source] - 0.05) continue;
      const { colour } = faces[pixels[source]];
      const shade = isEdge ? 0.5 : 1;
      const own = isEdge ? opacity.edge : opacity.face;
      const behind = (data[4 * at + 3] / 255) * (1 - own);
      for (let channel = 0; channel < 3; channel++) {
        data[4 * at + channel] =
          (colour[channel] * shade * own + data[4 * at + channel] * behind) / (own + behind);
      }
      data[4 * at + 3] = 255 * (own + behind);
    }
  }
}
