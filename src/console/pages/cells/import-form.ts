import { ApiError } from "../../api/client";
import type { Context } from "../../page";
import { confirmDialog } from "../../ui/dialog";
import { type Child, fill, h } from "../../ui/dom";
import { count } from "../../ui/format";
import { errorNote, note, panel } from "../../ui/parts";
import { changeOf, faultsOf } from "./report";
import { type Import, type RowError, type Upload, upload } from "./upload";

function refusalOf(error: unknown, dryRun: boolean): Child {
  const refused = error instanceof ApiError && error.status >= 400 && error.status < 500;
  const errors = (error instanceof ApiError && (error.problem.errors as RowError[] | undefined)) || [];
  const lead =
    dryRun || refused
      ? "Nothing was changed"
      : "It is not known whether the file was taken; a new preview tells";
  return [errorNote(error, lead), faultsOf(errors)];
}

/** Every file is previewed by a dry run first, and what is applied is that file in that mode. */
export class ImportForm {
  readonly element: HTMLElement;
  private readonly file = h("input", { type: "file", id: "cell-file", onchange: () => this.preview() });
  private readonly replace = this.radio("replace");
  private readonly outcome = h("div", { class: "stack", id: "import-outcome", "aria-live": "polite" });
  private readonly choices: HTMLFieldSetElement;
  private readonly subscriptions: (() => void)[];
  private previewing = new AbortController();
  /** The preview on show, until it is applied or void. */
  private previewed: Import | null = null;

  constructor(private readonly context: Context) {
    const mode = (radio: HTMLElement, name: string, words: string): HTMLElement =>
      h("label", { class: "mode" }, radio, h("span", null, h("b", null, name), h("small", null, words)));
    this.choices = h(
      "fieldset",
      { class: "stack" },
      mode(this.radio("merge"), "Merge", "Adds and changes cells, and keeps the others"),
      mode(this.replace, "Replace", "Also removes the cells that the file lacks"),
      h("label", null, "CSV file, plain or gzip. You see the change before it is applied.", this.file),
    );
    this.element = panel("Import", h("div", { class: "stack" }, this.choices, this.outcome));
    const renew = () => this.previewed && this.preview();
    this.subscriptions = [
      context.stream.onEvent((event) => event.type === "cells_imported" && renew()),
      // Another import may have passed unheard, and Apply asks only if the preview removes cells.
      context.stream.onState((state) => state === "live" && renew()),
    ];
  }

  /** An import that is being applied goes on. */
  dispose(): void {
    for (const end of this.subscriptions) end();
    this.previewing.abort();
  }

  private radio(value: string): HTMLInputElement {
    return h("input", {
      type: "radio",
      name: "mode",
      value,
      checked: value === "merge",
      onchange: () => this.preview(),
    });
  }

  private send(what: Upload, signal?: AbortSignal): Promise<Import> {
    const bar = h("progress", { max: what.file.size || 1, value: 0 });
    const words = h("span", null, "Uploading…");
    fill(this.outcome, h("label", { "aria-live": "off" }, words, bar));
    function progress(sent: number): void {
      if (sent < what.file.size) {
        bar.value = sent;
        words.textContent = `Uploading: ${Math.floor((100 * sent) / what.file.size)}% of ${(what.file.size / 1e6).toFixed(1)} MB`;
      } else {
        bar.removeAttribute("value");
        words.textContent = what.dryRun ? "Uploaded. cbcd is comparing…" : "Uploaded. cbcd is storing it…";
      }
    }
    return upload(this.context.api, what, progress, signal);
  }

  private async preview(): Promise<void> {
    this.previewing.abort();
    this.previewing = new AbortController();
    this.previewed = null;
    const { signal } = this.previewing;
    const file = this.file.files?.[0];
    if (!file) return fill(this.outcome);
    // Skipping gives the faults and the change in one answer.
    const what = { file, replace: this.replace.checked, dryRun: true, skipInvalid: true };
    try {
      const result = await this.send(what, signal);
      this.previewed = result;
      const idle = result.added + result.changed + result.removed === 0;
      const words = result.invalid > 0 ? `Apply without the ${count(result.invalid, "faulty row")}` : "Apply";
      fill(
        this.outcome,
        h("h3", null, `Preview: ${count(result.total, "cell")} after the import`),
        changeOf(result),
        idle
          ? note("pending", "This file changes nothing.")
          : h("button", { class: "primary", onclick: () => this.apply(what, result) }, words),
      );
    } catch (error) {
      if (signal.aborted) return;
      // So that the mended file can be chosen again.
      this.file.value = "";
      fill(this.outcome, refusalOf(error, true));
    }
  }

  private async apply(what: Upload, preview: Import): Promise<void> {
    if (preview.removed > 0 && !(await this.confirmRemoval(preview))) return;
    if (this.previewed !== preview) return;
    this.previewed = null;
    this.choices.disabled = true;
    try {
      const result = await this.send({ ...what, dryRun: false, skipInvalid: preview.invalid > 0 });
      fill(
        this.outcome,
        note("good", `Imported ${what.file.name}. There are now ${count(result.total, "cell")}.`),
        changeOf(result),
      );
    } catch (error) {
      fill(this.outcome, refusalOf(error, false));
    }
    this.file.value = "";
    this.choices.disabled = false;
    if (document.activeElement === document.body) this.file.focus({ preventScroll: true });
  }

  private confirmRemoval({ removed, total, invalid }: Import): Promise<boolean> {
    return confirmDialog({
      title: `Remove ${count(removed, "cell")}?`,
      body: [
        h("p", null, `New alerts will not reach them. ${count(total, "cell")} will be left.`),
        invalid > 0 &&
          h("p", null, "A cell whose row is faulty counts as missing from the file, and is removed too."),
      ],
      confirm: "Replace the cells",
      danger: true,
    });
  }
}
