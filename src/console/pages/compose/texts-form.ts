import type { Notice } from "../../api/types";
import type { Context } from "../../page";
import { fill, h } from "../../ui/dom";
import { count } from "../../ui/format";
import { languageWords } from "../../ui/handset";
import { badge, panel } from "../../ui/parts";
import type { Composer } from "./composer";
import { type Wording, isLanguage } from "./draft";

interface Pages {
  pages: number;
  max_pages: number;
  alphabet: "gsm7" | "ucs2";
  characters: number;
  remaining: number;
  text: string;
  fits: boolean;
  notices: Notice[];
}

/** Keeps typing from using up the client's share of requests. */
const PAUSE_MS = 250;

function describe(pages: Pages): (HTMLElement | string)[] {
  const alphabet = pages.alphabet === "gsm7" ? "GSM 7-bit" : "UCS2";
  const size = `${count(pages.characters, "character")}, ${alphabet}`;
  if (!pages.fits) return [badge("bad", `Too long for ${pages.max_pages} pages`), ` ${size}`];
  const notices = pages.notices.map((notice) => h("div", null, notice.detail));
  return [
    h("b", null, `${count(pages.pages, "page")} of ${pages.max_pages}`),
    ` · ${size} · ${pages.remaining} left on the page`,
    ...notices,
  ];
}

/** One language's text, with the daemon's count of its pages. */
class TextField {
  readonly element: HTMLElement;
  readonly language: HTMLInputElement;
  /** Null while the answer for the present text is not here. */
  pages: Pages | null = null;
  private readonly text: HTMLTextAreaElement;
  private readonly name = h("span", { class: "muted" });
  private readonly tally = h("small", { class: "tally", "aria-live": "polite" });
  private asked = "";
  private timer: number | undefined;

  constructor(
    private readonly context: Context,
    wording: Wording,
    oninput: () => void,
    private readonly counted: () => void,
    remove: HTMLElement,
  ) {
    this.language = h("input", {
      value: wording.language,
      list: "languages",
      size: 6,
      spellcheck: "false",
      oninput,
    });
    this.text = h(
      "textarea",
      {
        rows: 5,
        dir: "auto",
        "aria-label": "Text",
        placeholder: "What is happening, where, and what to do",
        oninput,
      },
      wording.text,
    );
    const head = h(
      "div",
      { class: "row" },
      h("label", { class: "inline" }, "Language", this.language),
      this.name,
      remove,
    );
    this.element = h("div", { class: "wording" }, head, this.text, this.tally);
  }

  get wording(): Wording {
    return { language: this.language.value.trim(), text: this.text.value };
  }

  update(level: string): void {
    const { language, text } = this.wording;
    const question = JSON.stringify({ text, language, level: level || undefined });
    if (question === this.asked) return;
    this.dispose();
    this.asked = question;
    this.pages = null;
    this.name.textContent = languageWords(language);
    this.text.lang = language;
    this.tally.classList.add("stale");
    if (text.trim() === "" || !isLanguage(language)) fill(this.tally);
    else this.timer = setTimeout(() => this.ask(question), PAUSE_MS);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.asked = "";
  }

  private async ask(body: string): Promise<void> {
    const request = this.context.api.send<Pages>("POST", "pages", {
      body,
      headers: { "Content-Type": "application/json" },
    });
    const answer = await request.catch((error: Error) => error);
    if (body !== this.asked) return;
    this.pages = answer instanceof Error ? null : answer;
    this.tally.classList.remove("stale");
    fill(this.tally, answer instanceof Error ? `Not counted: ${answer.message}` : describe(answer));
    this.counted();
  }
}

export class TextsForm {
  readonly element: HTMLElement;
  private fields: TextField[];
  private readonly list = h("div", { class: "stack wordings" });
  private readonly adder = h("button", { type: "button", onclick: () => this.add() }, "Add a language");

  constructor(
    private readonly context: Context,
    private readonly composer: Composer,
    private readonly counted: () => void,
  ) {
    this.fields = composer.content.wordings.map((wording) => this.fieldFor(wording));
    const options = this.usualLanguages().map((value) => h("option", { value }, languageWords(value)));
    const suggestions = h("datalist", { id: "languages" }, options);
    this.element = panel(
      "2 · Text",
      h("div", { class: "stack" }, this.list, h("div", null, this.adder)),
      suggestions,
    );
  }

  update(): void {
    for (const field of this.fields) field.update(this.composer.content.level);
  }

  gaps(): string[] {
    const long = this.fields.filter((field) => field.pages?.fits === false);
    return long.map((field) => `Shorten the text in ${field.wording.language}.`);
  }

  /** As the daemon would send them, where it has said so. */
  previews(): Wording[] {
    return this.fields.map(({ wording, pages }) => ({
      ...wording,
      text: pages?.fits ? pages.text : wording.text,
    }));
  }

  dispose(): void {
    for (const field of this.fields) field.dispose();
  }

  private usualLanguages(): string[] {
    return [...new Set([...this.context.session.local_languages, "en"])];
  }

  private fieldFor(wording: Wording): TextField {
    const remove = h(
      "button",
      { type: "button", class: "slight", onclick: () => this.remove(field) },
      "Remove",
    );
    const field: TextField = new TextField(this.context, wording, () => this.store(), this.counted, remove);
    this.list.append(field.element);
    return field;
  }

  private add(): void {
    const unused = this.usualLanguages().find((code) =>
      this.fields.every((field) => field.wording.language !== code),
    );
    const field = this.fieldFor({ language: unused ?? "", text: "" });
    this.fields.push(field);
    this.store();
    field.language.focus();
  }

  private remove(field: TextField): void {
    field.dispose();
    field.element.remove();
    this.fields = this.fields.filter((other) => other !== field);
    this.store();
    this.adder.focus();
  }

  private store(): void {
    this.composer.edit({ wordings: this.fields.map((field) => field.wording) });
  }
}
