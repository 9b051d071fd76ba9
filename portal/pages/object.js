// A document, or any other object that has no page of its own.

import { get } from "../api/client.js";
import { h } from "../lib/dom.js";
import { capital, label } from "../lib/text.js";
import { columns, heading } from "../widgets/layout.js";
import { statusBadge, versionText } from "../widgets/objects.js";
import { approvals, changes, dates, documents, properties } from "../widgets/sections.js";
import { subscribeButton } from "../widgets/subscribe.js";

/** @type {import("../main.js").Page} */
export async function objectPage({ uid }, me) {
  /** @type {import("../api/types.js").Ref & { type: string }} */
  const object = await get(`objects/${uid}`);
  const kind = object.kind === "other" ? object.type.replaceAll("_", " ") : capital(object.kind);
  const top = heading(label(object), {
    above: [
      h("span", { class: "quiet" }, [kind, versionText(object)].filter(Boolean).join(" · ")),
      statusBadge(object.status),
    ],
    below: object.description,
    actions: ["document", "file"].includes(object.kind) && (await subscribeButton(uid, me)),
  });
  const topics = columns(
    [documents(object), properties(object)],
    [changes(object), approvals(object), dates(object)],
  );
  return { title: label(object), content: [top, topics] };
}
