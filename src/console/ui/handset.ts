import "./handset.css";
import { h } from "./dom";
import { levelWords } from "./words";

export interface HandsetContent {
  level: string;
  language: string;
  text: string;
  drill?: boolean;
  caption?: string;
}

const LANGUAGES = new Intl.DisplayNames("en", { type: "language" });

export function languageWords(tag: string): string {
  try {
    return LANGUAGES.of(tag) ?? tag;
  } catch {
    return tag; // CAP allows tags that BCP 47 does not.
  }
}

/** The text is exact. A real handset words the title by its maker, its country and its own language. */
export function handset({ level, language, text, drill, caption }: HandsetContent): HTMLElement {
  const words = text
    ? h("p", { class: "handset-text", lang: language, dir: "auto" }, text)
    : h("p", { class: "handset-blank" }, "No text");
  const title = h(
    "div",
    { class: "handset-title" },
    h("i", { "aria-hidden": "true" }, "!"),
    `${levelWords(level)} alert`,
  );
  return h(
    "figure",
    { class: drill ? "handset drill" : "handset" },
    h("div", { class: "handset-body" }, h("div", { class: "handset-message" }, title, words)),
    h("figcaption", null, h("strong", null, languageWords(language)), caption && ` · ${caption}`),
  );
}
