// Line icons on a grid of 24 by 24. They are decoration: a label always stands beside them.

import { svg } from "../lib/dom.js";

const PATHS = {
  alert: "M12 4 21 20H3ZM12 10v4.5M12 17.2v.1",
  arrow: "M5 12h14M13 6l6 6-6 6",
  bell: "M5 17h14l-1.5-2.5V10a5.5 5.5 0 0 0-11 0v4.5ZM10 20.5h4",
  change: "M4 8h14M14 4l4 4-4 4M20 16H6M10 12l-4 4 4 4",
  check: "M5 12.5l4.5 4.5L19 7.5",
  chevron: "M9.5 6l6 6-6 6",
  clock: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16ZM12 8v4.5l3 1.5",
  compare: "M4 5h6v14H4ZM14 5h6v14h-6Z",
  copy: "M9 9h11v11H9ZM5 15H4V4h11v1",
  document: "M6 3h8l5 5v13H6ZM14 3v5h5M9.5 13h6M9.5 17h6",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14",
  external: "M14 4h6v6M20 4l-9 9M18 14v6H4V6h6",
  lock: "M5 11h14v9H5ZM8 11V8a4 4 0 0 1 8 0v3",
  minus: "M5 12h14",
  part: "M12 3l8 4.5v9L12 21l-8-4.5v-9ZM4 7.5l8 4.5 8-4.5M12 12v9",
  play: "M7 5l12 7-12 7Z",
  plus: "M5 12h14M12 5v14",
  reset: "M4 9V4h5M20 9V4h-5M4 15v5h5M20 15v5h-5",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13ZM15.5 15.5 20 20",
  undo: "M8 5 4 9l4 4M4 9h10a5 5 0 0 1 0 10h-4",
  upload: "M12 16V5M7.5 9 12 4.5 16.5 9M5 20h14",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  return svg(
    "svg",
    { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: PATHS[name] }),
  );
}
