import { type Child, fill, h } from "./dom";
import { errorNote } from "./parts";

export interface Confirmation {
  title: string;
  body: Child;
  /** The button's label, which names the deed. */
  confirm: string;
  danger?: boolean;
  /** A word that must be typed first. */
  typed?: string;
  /** Runs while the dialog is open. If it throws, the dialog shows why and stays. */
  action?: () => Promise<unknown>;
}

/** Resolves to whether it was confirmed and its action succeeded. Focus starts on the harmless choice. */
export function confirmDialog(options: Confirmation): Promise<boolean> {
  const fault = h("div");
  const submit = h(
    "button",
    { class: options.danger ? "danger" : "primary", disabled: !!options.typed },
    options.confirm,
  );
  const cancel: HTMLButtonElement = h(
    "button",
    { type: "button", autofocus: !options.typed, onclick: () => dialog.close() },
    "Cancel",
  );
  const input = h("input", { autocomplete: "off", spellcheck: "false", autofocus: true });
  input.addEventListener("input", () => {
    submit.disabled = cancel.disabled || input.value.trim().toLowerCase() !== options.typed?.toLowerCase();
  });

  let done = false;
  async function onsubmit(event: Event): Promise<void> {
    event.preventDefault();
    submit.disabled = cancel.disabled = true;
    fill(fault);
    try {
      await options.action?.();
      done = true;
      dialog.close();
    } catch (error) {
      fill(fault, errorNote(error));
      submit.disabled = cancel.disabled = false;
      cancel.focus();
    }
  }

  const dialog: HTMLDialogElement = h(
    "dialog",
    { class: options.danger && "danger", "aria-labelledby": "dialog-title" },
    h(
      "form",
      { class: "stack", onsubmit },
      h("h2", { id: "dialog-title" }, options.title),
      h("div", { class: "stack dialog-body" }, options.body),
      options.typed &&
        h("label", null, h("span", null, "Type ", h("code", null, options.typed), " to confirm"), input),
      fault,
      h("div", { class: "row end" }, cancel, submit),
    ),
  );
  // Escape cannot call back what has been sent.
  dialog.addEventListener(
    "keydown",
    (event) => event.key === "Escape" && cancel.disabled && event.preventDefault(),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(done);
    });
  });
}
