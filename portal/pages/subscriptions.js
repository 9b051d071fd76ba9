// The objects that the user watches, and what has changed in them.

import { all, send } from "../api/client.js";
import { h } from "../lib/dom.js";
import { refresh } from "../lib/route.js";
import { capital, label, words } from "../lib/text.js";
import { icon } from "../widgets/icons.js";
import { entry, heading, section } from "../widgets/layout.js";
import { badge, iconOf, objectLink, title, versionText } from "../widgets/objects.js";
import { readOnlyNotice } from "../widgets/read-only.js";
import { notice, toastError } from "../widgets/states.js";

/** @type {import("../main.js").Page} */
export async function subscriptionsPage(_, me) {
  const top = heading("Subscriptions", {
    below: "What has changed in the parts, documents and changes that you watch.",
  });
  return {
    title: "Subscriptions",
    content: [top, me.has_users ? await subscriptions() : readOnlyNotice("subscribe")],
  };
}

async function subscriptions() {
  const watched = await all("subscriptions");
  if (!watched.length) {
    return section(
      null,
      notice("bell", "You watch nothing yet", "Open a part or a change, and choose Subscribe."),
    );
  }
  const changed = watched.filter(({ changes }) => changes.length);
  const unchanged = watched.filter(({ changes }) => !changes.length);
  return Object.entries({ Changed: changed, Unchanged: unchanged }).map(
    ([name, group]) =>
      group.length > 0 && section(name, h("ul", { class: "list subscriptions" }, group.map(line))),
  );
}

/** @param {import("../api/types.js").Subscription} subscription */
function line(subscription) {
  const { uid, kind, changes } = subscription;
  /** @type {(text: string, method: "POST" | "DELETE", path: string) => HTMLElement} */
  const button = (text, method, path) => {
    const onclick = () => send(method, path).then(refresh, toastError);
    return h(
      "button",
      { onclick, "aria-label": `${text}: ${label(subscription)}` },
      method === "POST" && icon("check"),
      text,
    );
  };
  const name = changes.includes("deleted") ? h("span", {}, title(subscription)) : objectLink(subscription);
  return entry({
    start: iconOf(subscription),
    title: h(
      "div",
      { class: "row" },
      name,
      changes.map((change) => badge(words(change), "warn")),
    ),
    detail: [capital(kind), versionText(subscription)],
    end: h("div", { class: "row" }, [
      changes.length > 0 && button("Mark as seen", "POST", `subscriptions/${uid}/confirm`),
      button("Unsubscribe", "DELETE", `subscriptions/${uid}`),
    ]),
  });
}
