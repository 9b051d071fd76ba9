// The search in the bar: an ARIA combobox that suggests as the user types.

import { list } from "../api/client.js";
import { fill, h } from "../lib/dom.js";
import { go, link } from "../lib/route.js";
import { capital, count } from "../lib/text.js";
import { icon } from "./icons.js";
import { iconOf, linkTo, originText, title } from "./objects.js";
import { explain, nothing } from "./states.js";

/** @import { Content } from "../lib/dom.js" */

const SUGGESTIONS = 7;
const TYPING_PAUSE_MS = 120;

export function searchBox() {
  const options = h("ul", { id: "suggestions", role: "listbox", "aria-label": "Suggestions" });
  const message = h("div", { role: "status" });
  // A press in the list must leave the focus in the input.
  const popup = h(
    "div",
    { class: "popup", hidden: true, onmousedown: (event) => event.preventDefault() },
    options,
    message,
  );
  const input = h("input", {
    type: "search",
    role: "combobox",
    placeholder: "Search id, name or alias",
    autocomplete: "off",
    spellcheck: "false",
    "aria-label": "Search",
    "aria-keyshortcuts": "/",
    "aria-autocomplete": "list",
    "aria-controls": options.id,
    "aria-expanded": "false",
  });
  /** @type {string[]} */
  let targets = [];
  let active = -1;
  /** Only the answer to the latest keystroke is shown. */
  let turn = 0;

  /**
   * @param {[target: string, content: Content][]} suggestions
   * @param {string} [remark]
   */
  function show(suggestions, remark) {
    targets = suggestions.map(([target]) => target);
    const rows = suggestions.map(([target, content], index) =>
      h("li", { id: `suggestion-${index}`, role: "option", onclick: () => open(target) }, content),
    );
    fill(options, rows);
    fill(message, remark && nothing(remark));
    popup.hidden = !rows.length && !remark;
    input.ariaExpanded = String(rows.length > 0);
    activate(-1);
  }

  function close() {
    turn += 1;
    show([]);
  }

  /** @param {string} target */
  function open(target) {
    input.value = "";
    close();
    go(target);
  }

  /** @param {number} index */
  function activate(index) {
    active = index;
    [...options.children].forEach((option, at) => (option.ariaSelected = String(at === index)));
    input.setAttribute("aria-activedescendant", options.children[index]?.id ?? "");
  }

  async function suggest() {
    const [q, own] = [input.value.trim(), ++turn];
    if (!q) return show([]);
    activate(-1);
    await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
    if (own !== turn) return;
    const { items, total } = await list("search", "", { q, limit: SUGGESTIONS });
    if (own !== turn) return;
    /** @type {Parameters<typeof show>[0]} */
    const found = items.map((match) => {
      const kind = h(
        "span",
        { class: "quiet small" },
        match.alias ? `Alias ${match.alias}` : capital(match.kind),
      );
      const origin = match.twin && h("div", { class: "quiet small" }, originText(match.twin));
      return [
        linkTo(match),
        h("div", { class: "entry" }, iconOf(match), h("div", { class: "text" }, title(match), origin), kind),
      ];
    });
    if (total > items.length) found.push([link("search", { q }), `Show all ${count(total, "result")}`]);
    show(found, total ? undefined : "Nothing matches. Try a shorter piece of the id or name.");
  }

  input.oninput = input.onfocus = () => suggest().catch((error) => show([], explain(error)));
  input.onblur = close;
  input.onkeydown = (event) => {
    const q = input.value.trim();
    if (event.isComposing) return;
    if (event.key === "ArrowDown") activate((active + 1) % targets.length);
    else if (event.key === "ArrowUp") activate((active > 0 ? active : targets.length) - 1);
    else if (event.key === "Enter" && q) open(targets[active] ?? link("search", { q }));
    else if (event.key === "Escape" && !popup.hidden) close();
    else return;
    event.preventDefault();
  };
  addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof Element && event.target.matches("input, textarea, select");
    if (event.key !== "/" || isTyping || event.defaultPrevented) return;
    event.preventDefault();
    input.focus();
  });
  return h("div", { class: "search", role: "search" }, icon("search"), input, popup);
}
