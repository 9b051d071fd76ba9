// An ARIA tree that holds only the rows in sight, so that its speed does not depend on their number.

import { fill, h, onResize, styled } from "../lib/dom.js";
import { icon } from "./icons.js";
import { TreeNode } from "./tree-node.js";

/** @import { Content } from "../lib/dom.js" */
/** @import { Source } from "./tree-node.js" */

/**
 * @template T
 * @typedef {object} Options
 * @property {string} label
 * @property {(value: T) => Content} row
 * @property {(value: T) => string[]} words typing the start of one selects the row
 * @property {(value: T, path: string[]) => void} onSelect
 * @property {(value: T) => void} onEnter
 * @property {(error: unknown) => void} onError
 */

const ROW_HEIGHT = 36;
const SPARE_ROWS = 8;
const TYPING_PAUSE_MS = 700;

/** @template T */
export class Tree {
  /** @type {Map<TreeNode<T>, HTMLElement>} Rows stay while they are in sight: a double click needs that. */
  #shown = new Map();
  #sheet = h("div", { class: "rows", role: "presentation" });
  #typed = { text: "", time: 0 };
  #rowsMade = 0;
  #options;
  #root;
  #rows;
  #selected;

  /**
   * @param {T} top
   * @param {Source<T>} source
   * @param {Options<T>} options
   */
  constructor(top, source, options) {
    this.#options = options;
    this.#root = this.#selected = new TreeNode(source);
    this.#root.value = top;
    this.#rows = [this.#root];
    const listeners = { onscroll: () => this.#draw(), onkeydown: this.#press.bind(this) };
    this.element = h("div", {
      class: "tree",
      role: "tree",
      "aria-label": options.label,
      tabindex: 0,
      ...listeners,
    });
    styled(this.element, { "--row": `${ROW_HEIGHT}px` }).append(this.#sheet);
    let hasAppeared = false;
    onResize(this.element, () => {
      if (!hasAppeared) this.#scrollToSelected();
      hasAppeared = true;
      this.#draw();
    });
  }

  /**
   * Opens the tree along a path, and selects its end.
   * @param {string[]} path
   */
  async reveal(path) {
    await this.#root.open();
    const node = await this.#root.follow(path);
    this.#layOut();
    this.#select(node);
  }

  #layOut() {
    this.#rows = this.#root.rows();
    styled(this.#sheet, { height: `${this.#rows.length * ROW_HEIGHT}px` });
  }

  /** @param {TreeNode<T>} node */
  async #toggle(node) {
    if (node.isOpen) node.isOpen = false;
    else {
      this.#shown.get(node)?.setAttribute("aria-busy", "true");
      await node.open().catch(this.#options.onError);
      this.#shown.get(node)?.removeAttribute("aria-busy");
    }
    this.#layOut();
    if (this.#rows.includes(this.#selected)) this.#draw();
    else this.#select(node);
  }

  /** @param {TreeNode<T> | undefined} node */
  async #select(node) {
    if (!node) return;
    this.#selected = node;
    this.#scrollToSelected();
    this.#draw();
    if (!node.value) await node.parent?.load(node.index).catch(this.#options.onError);
    if (node.value && node === this.#selected) this.#options.onSelect(node.value, node.path);
  }

  #scrollToSelected() {
    const top = this.#rows.indexOf(this.#selected) * ROW_HEIGHT;
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight));
  }

  #draw() {
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const inSight = this.#rows.slice(first, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS);
    const places = new Map(inSight.map((node, index) => [node, first + index]));
    // A screen reader follows the selected row, so that stays even out of sight.
    places.set(this.#selected, this.#rows.indexOf(this.#selected));
    for (const [node, row] of this.#shown) {
      if (places.has(node)) continue;
      row.remove();
      this.#shown.delete(node);
    }
    let next = this.#sheet.firstChild;
    for (const [node, place] of [...places].sort((a, b) => a[1] - b[1])) {
      const row = this.#shown.get(node) ?? this.#makeRow(node);
      if (row === next) next = row.nextSibling;
      else this.#sheet.insertBefore(row, next);
      styled(row, { top: `${place * ROW_HEIGHT}px` });
      row.ariaSelected = String(node === this.#selected);
      row.ariaExpanded = node.canOpen ? String(node.isOpen) : null;
      if (node === this.#selected) this.element.setAttribute("aria-activedescendant", row.id);
    }
  }

  /** @param {TreeNode<T>} node */
  #makeRow(node) {
    const row = h("div", {
      id: `tree-row-${++this.#rowsMade}`,
      role: "treeitem",
      "aria-level": node.level,
      "aria-posinset": node.index + 1,
      "aria-setsize": node.parent?.children.length ?? 1,
      onclick: (event) => (event.target.closest(".twisty") ? this.#toggle(node) : this.#select(node)),
      ondblclick: (event) =>
        !event.target.closest(".twisty") && node.value && this.#options.onEnter(node.value),
    });
    const show = () => {
      const twisty = h("span", { class: node.canOpen ? "twisty" : "leaf" }, node.canOpen && icon("chevron"));
      fill(
        row,
        twisty,
        node.value ? this.#options.row(node.value) : h("span", { class: "quiet" }, "Loading…"),
      );
      row.ariaExpanded = node.canOpen ? String(node.isOpen) : null;
    };
    show();
    if (!node.value) node.parent?.load(node.index).then(show, this.#options.onError);
    this.#shown.set(node, styled(row, { "--level": node.level - 1 }));
    return row;
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const node = this.#selected;
    const place = this.#rows.indexOf(node);
    const screenful = Math.floor(this.element.clientHeight / ROW_HEIGHT);
    /** @param {number} rows */
    const move = (rows) =>
      this.#select(this.#rows[Math.max(0, Math.min(place + rows, this.#rows.length - 1))]);
    /** @type {Record<string, (() => unknown) | undefined>} */
    const actions = {
      ArrowDown: () => move(1),
      ArrowUp: () => move(-1),
      PageDown: () => move(screenful),
      PageUp: () => move(-screenful),
      End: () => move(Infinity),
      Home: () => move(-Infinity),
      ArrowRight: () => (node.isOpen ? this.#select(node.children[0]) : this.#toggle(node)),
      ArrowLeft: () => (node.isOpen ? this.#toggle(node) : this.#select(node.parent)),
      Enter: () => node.value && this.#options.onEnter(node.value),
    };
    const action = actions[event.key];
    if (action) action();
    else if (event.key.length === 1) this.#type(event, place);
    else return;
    event.preventDefault();
  }

  /**
   * Selects the next loaded row that starts with what has just been typed.
   * @param {KeyboardEvent} event
   * @param {number} place
   */
  #type({ key, timeStamp }, place) {
    const before = timeStamp - this.#typed.time < TYPING_PAUSE_MS ? this.#typed.text : "";
    const text = before + key.toLowerCase();
    this.#typed = { text, time: timeStamp };
    /** @param {TreeNode<T>} node */
    const fits = ({ value }) =>
      value && this.#options.words(value).some((word) => word.toLowerCase().startsWith(text));
    this.#select(this.#rows.slice(before ? place : place + 1).find(fits) ?? this.#rows.find(fits));
  }
}
