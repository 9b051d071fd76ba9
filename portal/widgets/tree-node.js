// The model of a tree whose levels load a page at a time.

/** @import { Page } from "../api/types.js" */

/**
 * @template T
 * @typedef {object} Source
 * @property {(parent: T, offset: number, limit: number) => Promise<Page<T>>} children
 * @property {(value: T) => boolean} hasChildren
 * @property {(value: T) => string} key tells a child from its siblings
 */

const PAGE_SIZE = 500;

/** @template T */
export class TreeNode {
  /** @type {T | undefined} Absent until its page has come. */
  value;
  /** @type {TreeNode<T>[]} One for each child, once the first page has told their number. */
  children = [];
  isOpen = false;
  level = 1;
  /** @type {Map<number, Promise<void>>} */
  #pages = new Map();

  /**
   * @param {Source<T>} source
   * @param {TreeNode<T>} [parent]
   */
  constructor(source, parent, index = 0) {
    this.source = source;
    this.parent = parent;
    this.index = index;
    if (parent) this.level = parent.level + 1;
  }

  get canOpen() {
    return this.value !== undefined && this.source.hasChildren(this.value);
  }

  /** The keys that lead from the root to this node. */
  get path() {
    const keys = [];
    for (let node = /** @type {TreeNode<T>} */ (this); node.parent && node.value; node = node.parent) {
      keys.push(this.source.key(node.value));
    }
    return keys.reverse();
  }

  async open() {
    if (!this.canOpen) return;
    await this.load(0);
    this.isOpen = true;
  }

  /**
   * Loads the page that holds this child. A page that has failed is asked for again.
   * @param {number} index
   */
  load(index) {
    const offset = index - (index % PAGE_SIZE);
    let page = this.#pages.get(offset);
    if (!page) {
      page = this.#fetch(offset);
      this.#pages.set(offset, page);
      page.catch(() => this.#pages.delete(offset));
    }
    return page;
  }

  /**
   * Opens the way along a path, and gives the node as far along it as there is one.
   * @param {string[]} path
   */
  async follow(path) {
    let node = /** @type {TreeNode<T>} */ (this);
    for (const key of path) {
      await node.open();
      const child = await node.#find(key);
      if (!child) break;
      node = child;
    }
    return node;
  }

  /** This node and all that is open below it, from top to bottom. */
  rows() {
    const rows = [];
    /** @type {TreeNode<T>[]} */
    const waiting = [this];
    for (let node = waiting.pop(); node; node = waiting.pop()) {
      rows.push(node);
      if (node.isOpen) node.children.toReversed().forEach((child) => waiting.push(child));
    }
    return rows;
  }

  /** @param {string} key */
  async #find(key) {
    for (const child of this.children) {
      if (!child.value) await this.load(child.index);
      if (child.value && this.source.key(child.value) === key) return child;
    }
    return undefined;
  }

  /** @param {number} offset */
  async #fetch(offset) {
    if (!this.value) return;
    const { items, total } = await this.source.children(this.value, offset, PAGE_SIZE);
    if (offset === 0) {
      this.children = Array.from({ length: total }, (_, index) => new TreeNode(this.source, this, index));
    } else if (total !== this.children.length) {
      throw new Error("The structure has changed since it was opened.");
    }
    items.forEach((value, index) => (this.children[offset + index].value = value));
  }
}
