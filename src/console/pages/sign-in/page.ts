import "./sign-in.css";

import { ApiError } from "../../api/client";
import type { View } from "../../page";
import { fill, h } from "../../ui/dom";
import { errorNote, note } from "../../ui/parts";

/** `reason` says why an earlier session ended. */
export function signInPage(signIn: (token: string) => Promise<void>, reason?: unknown): View {
  const input = h("input", {
    id: "token",
    type: "password",
    autocomplete: "current-password",
    required: true,
  });
  const button = h("button", { class: "primary" }, "Sign in");
  const fault = h("div", null, reason !== undefined && errorNote(reason));

  async function onsubmit(event: Event): Promise<void> {
    event.preventDefault();
    const token = input.value.trim();
    button.disabled = true;
    try {
      // No header could carry it.
      if (!/^[ -~]+$/.test(token)) throw new Error("A token has only ASCII letters, digits and signs.");
      await signIn(token);
    } catch (error) {
      const unknown = error instanceof ApiError && error.status === 401;
      fill(fault, errorNote(error, unknown ? "Not signed in" : ""));
      button.disabled = false;
      input.select();
    }
  }

  const form = h(
    "form",
    { class: "panel stack", onsubmit },
    h("img", { src: "console/icon.svg", alt: "" }),
    h(
      "div",
      null,
      h("h1", null, "Cell Broadcast Centre"),
      h("p", { class: "muted" }, "Sign in with your client's token."),
    ),
    h("label", null, "Token", input),
    !isSecureContext &&
      note("warn", "This connection is not encrypted. Others on the network can read the token."),
    fault,
    button,
  );
  document.title = "Sign in · cbcd";
  return { element: h("main", { class: "sign-in" }, form), mounted: () => input.focus(), dispose() {} };
}
