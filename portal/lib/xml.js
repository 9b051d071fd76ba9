// Lays out and colours XML for reading. It only splits text, so it copes with a message that is cut short.

import { h } from "./dom.js";

/** A comment, an element that holds only text, a tag, or other text. */
const PIECE = /<!--[^]*?-->|<([^\s<>/]+)[^<>]*(?<!\/)>[^<]*<\/\1>|<[^<>]*>|[^<]+|</g;

/** Indentation stops here, so that deep nesting stays on the screen. */
const DEEPEST = 40;

/**
 * One element to a line.
 * @param {string} xml
 */
export function indent(xml) {
  const lines = [];
  let depth = 0;
  for (const [piece, whole] of xml.matchAll(PIECE)) {
    if (!piece.trim()) continue;
    if (piece.startsWith("</")) depth = Math.max(depth - 1, 0);
    lines.push("  ".repeat(Math.min(depth, DEEPEST)) + piece.trim());
    if (!whole && /^<[^/?!]/.test(piece) && !piece.endsWith("/>")) depth += 1;
  }
  return lines.join("\n");
}

/** @param {string} xml */
export function highlight(xml) {
  return xml.split(/(<[^<>]*>)/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    const parts = piece
      .split(/("[^"]*")/)
      .map((part, at) => (at % 2 ? h("span", { class: "value" }, part) : part));
    return h("span", { class: "tag" }, parts);
  });
}

/** @param {string} text */
export function escape(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
