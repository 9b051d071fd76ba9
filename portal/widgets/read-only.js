// What a server with no users says in place of anything that would write.

import { h } from "../lib/dom.js";
import { notice } from "./states.js";

/** @param {string} deed such as "import files" */
export function readOnlyNotice(deed) {
  const advice = `It has no users, so it is read-only. To ${deed}, run this in the folder where the server runs, and type a password. Then reload this page and log in.`;
  const command = h("pre", { tabindex: 0 }, "plm user add NAME --admin --password-stdin");
  return h("div", { class: "card" }, notice("lock", "This server needs a user first", advice, command));
}
