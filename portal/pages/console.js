// The SOAP console: a request to edit, its reply, and the same call as curl.

import { list } from "../api/client.js";
import { soap } from "../api/soap.js";
import { fill, h } from "../lib/dom.js";
import { go, link, remember } from "../lib/route.js";
import { fileSize } from "../lib/text.js";
import { highlight, indent } from "../lib/xml.js";
import { icon } from "../widgets/icons.js";
import { copyButton, field, heading, section, tabs } from "../widgets/layout.js";
import { badge } from "../widgets/objects.js";
import { later, nothing, notice } from "../widgets/states.js";
import { EXAMPLES, envelope } from "./console-examples.js";

/** More of a reply would make the page slow. */
const SHOWN_CHARACTERS = 200_000;

/** @type {import("../main.js").Page} */
export async function consolePage({ parameters }) {
  const [name, example] = EXAMPLES.find(([name]) => name === parameters.example) ?? EXAMPLES[0];
  const id = parameters.id ?? (await list("products", "", { limit: 1 })).items[0]?.id ?? "*";
  const editor = h("textarea", { "aria-label": "Request", spellcheck: "false", wrap: "off" });
  editor.value = parameters.request ?? envelope(example, id);
  const [reply, curl] = [section("Reply"), section("The same call with curl")];
  curl.hidden = true;

  let latest = "";
  function run() {
    const message = (latest = editor.value);
    const port = message.includes("urn:plm-services:extension-port:1") ? "PLM_extension" : "PLM_connection";
    const shown = later(async () => {
      const exchange = await soap(port, message);
      if (message === latest) fill(curl, curlView(exchange.curl)).hidden = false;
      return replyView(exchange);
    });
    fill(reply, shown);
  }
  function send() {
    remember({ request: editor.value === envelope(example, id) ? undefined : editor.value });
    run();
  }
  editor.onkeydown = ({ key, ctrlKey, metaKey }) => void (key === "Enter" && (ctrlKey || metaKey) && send());
  // A request in a link may be anyone's, and may write or delete. So only the user sends it.
  if (parameters.request)
    fill(
      reply,
      notice("play", "Not sent yet", "This request came with the link. Read it before you send it."),
    );
  else run();

  const item = h("input", { id: "item", value: id });
  item.onchange = () => go(link("console", { example: name, id: item.value }));
  const request = h("section", { class: "card padded" }, [
    h(
      "div",
      { class: "row apart" },
      h("h2", {}, "Request"),
      h("span", { class: "quiet small" }, example.about),
    ),
    editor,
    h(
      "div",
      { class: "filters apart" },
      field("Item id", item),
      h("button", { class: "primary", title: "Ctrl+Enter", onclick: send }, icon("play"), "Send"),
    ),
  ]);
  const examples = EXAMPLES.map(([key, { title }]) => ({
    title,
    href: link("console", { example: key, id: parameters.id }),
    isCurrent: key === name,
  }));
  const below = "Ask as a PLM Services client does. Your session takes the place of the word SESSION.";
  return {
    title: "SOAP console",
    content: [
      heading("SOAP console", { below }),
      tabs("Examples", examples),
      h("div", { class: "columns console" }, request, reply),
      curl,
    ],
  };
}

/** @param {Awaited<ReturnType<typeof soap>>} exchange */
function replyView({ status, text, milliseconds }) {
  const figures = h(
    "span",
    { class: "quiet small" },
    `${fileSize(new Blob([text]).size)} in ${Math.round(milliseconds)} ms`,
  );
  const outcome = h(
    "span",
    { class: "row", role: "status" },
    figures,
    badge(`HTTP ${status}`, status === 200 ? "good" : "bad"),
  );
  return [
    h("div", { class: "row apart" }, h("h2", {}, "Reply"), outcome),
    h("pre", { tabindex: 0 }, highlight(indent(text.slice(0, SHOWN_CHARACTERS)))),
    text.length > SHOWN_CHARACTERS && nothing("This is only its start. The command below gives all of it."),
  ];
}

/** @param {string} command */
function curlView(command) {
  return [
    h(
      "div",
      { class: "row apart" },
      h("h2", {}, "The same call with curl"),
      copyButton("the command", command),
    ),
    h("pre", { tabindex: 0 }, command),
    nothing(
      "The command holds a session with your rights, so keep it to yourself. The session ends when it lies idle.",
    ),
  ];
}
