// The login. It stands in for whatever view the URL names, and leads back to that.

import { Problem, send } from "../api/client.js";
import { fill, h } from "../lib/dom.js";
import { capital } from "../lib/text.js";
import { brand } from "../widgets/bar.js";
import { endpoints } from "../widgets/endpoints.js";
import { field } from "../widgets/layout.js";
import { explain, nothing } from "../widgets/states.js";

/** @param {import("../api/types.js").Me} me */
export function loginPage(me) {
  const user = h("input", {
    name: "user",
    autocomplete: "username",
    autocapitalize: "none",
    required: true,
    autofocus: true,
  });
  const password = h("input", {
    name: "password",
    type: "password",
    autocomplete: "current-password",
    required: true,
  });
  const problem = h("p", { class: "note bad", role: "alert", hidden: true });
  const submit = h("button", { class: "primary" }, "Log in");
  const form = h("form", { class: "card padded" }, [
    h("h1", {}, "Log in"),
    nothing("See the products, documents and changes that are shared with you."),
    field("User", user),
    field("Password", password),
    problem,
    submit,
    me.sign_on_url && signOnButton(me.sign_on_url),
  ]);
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      await send("POST", "session", { user: user.value.trim(), password: password.value });
      location.reload();
    } catch (error) {
      const isRefused = error instanceof Problem && error.status === 401;
      fill(
        problem,
        isRefused ? `${capital(error.message)}. Check both, and try again.` : explain(error),
      ).hidden = false;
      submit.disabled = false;
      password.select();
    }
  };
  const programs = h("details", { class: "quiet small" }, h("summary", {}, "URLs for programs"), endpoints());
  return { title: "Log in", content: h("div", { class: "login stack" }, brand(), form, programs) };
}

/** @param {string} url */
function signOnButton(url) {
  const target = new URL(url, document.baseURI);
  const aim = () => {
    target.searchParams.set("next", `/${location.hash}`);
    button.href = target.href;
  };
  const button = h("a", { class: "button" }, "Use single sign-on");
  addEventListener("hashchange", aim);
  aim();
  return button;
}
