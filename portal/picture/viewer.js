// The picture that a user turns, zooms and clicks.

import { fill, h, onResize } from "../lib/dom.js";
import { icon } from "../widgets/icons.js";
import { Painter } from "./painter.js";
import { centre, extent } from "./space.js";

/** @import { Solid } from "./painter.js" */
/** @import { Box } from "./space.js" */

const RADIANS_PER_PIXEL = 0.008;
const RADIANS_PER_KEY = 0.15;
const ZOOM_STEP = 1.3;
/** A press that moves further turns the model, and is no click. */
const CLICK_PIXELS = 4;
/** A picture in motion is coarse. After this pause it is painted finely. */
const REST_MS = 120;

/**
 * A picture that only shows.
 * @param {Solid[]} solids
 */
export function thumbnail(solids) {
  const canvas = h("canvas", { "aria-hidden": "true" });
  onResize(canvas, () => new Painter(canvas, solids).paint(2));
  return canvas;
}

/**
 * @template {Solid & { label: string }} T
 * @param {string} name
 * @param {T[]} solids
 * @param {object} options
 * @param {(solid: T | undefined) => void} [options.onPick]
 * @param {Box[]} [options.frame] what the view takes in, if not just these solids
 */
export function viewer(name, solids, { onPick, frame }) {
  const label = `Picture of ${name}. The arrow keys turn it, plus and minus zoom, and Home resets it.`;
  const canvas = h("canvas", { role: "application", tabindex: 0, "aria-label": label });
  const hint = h("span", { class: "hint", "aria-hidden": "true" });
  const painter = new Painter(canvas, solids, frame);
  const { camera } = painter;
  let [motion, rest] = [0, 0];

  /** @param {() => void} [change] */
  function repaint(change) {
    change?.();
    cancelAnimationFrame(motion);
    clearTimeout(rest);
    motion = requestAnimationFrame(() => {
      painter.paint(1);
      rest = setTimeout(() => painter.paint(2), REST_MS);
    });
  }

  /** @param {PointerEvent} [event] */
  function nameUnder(event) {
    fill(
      hint,
      (event && solids[painter.pick(event) ?? -1]?.label) ??
        (onPick ? "Drag to turn, click to select" : "Drag to turn"),
    );
  }

  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    ArrowLeft: () => camera.turn(-RADIANS_PER_KEY, 0),
    ArrowRight: () => camera.turn(RADIANS_PER_KEY, 0),
    ArrowUp: () => camera.turn(0, -RADIANS_PER_KEY),
    ArrowDown: () => camera.turn(0, RADIANS_PER_KEY),
    "+": () => camera.zoom(ZOOM_STEP),
    "=": () => camera.zoom(ZOOM_STEP),
    "-": () => camera.zoom(1 / ZOOM_STEP),
    Home: () => camera.reset(),
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    repaint(keys[event.key]);
  };
  canvas.onwheel = (event) => {
    // Until the picture has been clicked, the wheel scrolls the page.
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    repaint(() => camera.zoom(Math.exp(-event.deltaY / 500)));
  };
  followPointer(canvas, {
    drag: (right, down) => repaint(() => camera.turn(right * RADIANS_PER_PIXEL, down * RADIANS_PER_PIXEL)),
    click: (event) => onPick?.(solids[painter.pick(event) ?? -1]),
    hover: nameUnder,
  });
  onResize(canvas, () => repaint());
  nameUnder();

  /** @type {(title: string, key: string, content: Node) => HTMLElement} */
  const button = (title, key, content) =>
    h("button", { title, "aria-label": title, onclick: () => repaint(keys[key]) }, content);
  const tools = h("div", { class: "tools" }, [
    button("Zoom in", "+", icon("plus")),
    button("Zoom out", "-", icon("minus")),
    button("Reset the view", "Home", icon("reset")),
  ]);

  /** @type {(test: (solid: T) => boolean) => Set<number>} */
  const indexes = (test) => new Set(solids.flatMap((solid, index) => (test(solid) ? index : [])));
  return {
    element: h("div", { class: "viewer" }, canvas, tools, hint),
    /**
     * @param {(solid: T) => boolean} isSelected
     * @param {Set<T>} neighbours
     */
    highlight(isSelected, neighbours = new Set()) {
      const boxes = solids.filter(isSelected).map(({ box }) => box);
      camera.target = boxes.length ? centre(extent(boxes)) : camera.middle;
      painter.selected = indexes(isSelected);
      painter.neighbours = indexes((solid) => neighbours.has(solid));
      repaint();
    },
  };
}

/**
 * @param {HTMLElement} element
 * @param {object} on
 * @param {(right: number, down: number) => void} on.drag
 * @param {(event: PointerEvent) => void} on.click
 * @param {(event?: PointerEvent) => void} on.hover
 */
function followPointer(element, on) {
  /** @type {PointerEvent | undefined} */
  let last;
  let travelled = 0;
  element.onpointerdown = (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    [last, travelled] = [event, 0];
    element.setPointerCapture(event.pointerId);
  };
  element.onpointermove = (event) => {
    if (last?.pointerId !== event.pointerId) return on.hover(event);
    const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    [last, travelled] = [event, travelled + Math.hypot(right, down)];
    on.drag(right, down);
  };
  element.onpointerup = (event) => last && travelled < CLICK_PIXELS && on.click(event);
  element.onlostpointercapture = () => (last = undefined);
  element.onpointerleave = () => on.hover();
}
