// The button that adds an object to the user's subscriptions, or takes it out.

import { all, send } from "../api/client.js";
import { fill, h } from "../lib/dom.js";
import { asOf } from "../lib/route.js";
import { icon } from "./icons.js";
import { toast, toastError } from "./states.js";

/** @import { Me } from "../api/types.js" */

/**
 * @param {string} uid
 * @param {Me} me
 */
export async function subscribeButton(uid, me) {
  if (asOf()) return undefined;
  if (!me.has_users) return h("a", { class: "button", href: "#/subscriptions" }, icon("bell"), "Subscribe");
  let isSubscribed = (await all("subscriptions")).some((subscription) => subscription.uid === uid);
  const button = h("button", { onclick: () => toggle().catch(toastError) });
  function show() {
    button.ariaPressed = String(isSubscribed);
    return fill(button, icon(isSubscribed ? "check" : "bell"), isSubscribed ? "Subscribed" : "Subscribe");
  }
  async function toggle() {
    const wanted = !isSubscribed;
    await send(wanted ? "PUT" : "DELETE", `subscriptions/${uid}`);
    isSubscribed = wanted;
    show();
    toast(wanted ? "Its changes will show under Subscriptions." : "You no longer watch it.");
  }
  return show();
}
