import type { Place } from "./places";

export interface Wording {
  language: string;
  text: string;
}

/** What the operator has entered. */
export interface Content {
  live: boolean;
  level: string;
  sender: string;
  wholeNetwork: boolean;
  places: Place[];
  wordings: Wording[];
  /** Null is until it is stopped. */
  minutes: number | null;
}

/** What the tab keeps across pages and reloads. */
export interface Draft {
  client: string;
  /** Stays through edits and retries, so that the daemon takes at most one alert from a draft. */
  identifier: string;
  content: Content;
  /** The CAP that was posted, for as long as it is not known whether it was taken. */
  unanswered: string | null;
}

const KEY = "cbcd.draft";

/** The CAP status of each level that handsets do not show as a warning. */
const DRILL_STATUS = new Map([
  ["exercise", "Exercise"],
  ["state_local_test", "Test"],
  ["monthly_test", "Test"],
  ["operator", "Test"],
  ["etws_test", "Test"],
]);

export function levelsFor(live: boolean, allowed: string[]): string[] {
  if (live) return allowed.filter((level) => !DRILL_STATUS.has(level));
  return [...DRILL_STATUS.keys()].filter((level) => allowed.includes(level));
}

/** The daemon gives a drill's level to any status but Actual, so a wrong level cannot make a drill live. */
export function statusOf(content: Content): string {
  return content.live ? "Actual" : (DRILL_STATUS.get(content.level) ?? "Exercise");
}

export function newIdentifier(): string {
  // crypto.randomUUID is missing over plain HTTP.
  const octets = crypto.getRandomValues(new Uint8Array(10));
  return `console-${Array.from(octets, (octet) => octet.toString(16).padStart(2, "0")).join("")}`;
}

interface Author {
  name: string;
  levels: string[];
  senders: string[];
  local_languages: string[];
}

export function newDraft(author: Author): Draft {
  const content: Content = {
    live: false,
    level: levelsFor(false, author.levels)[0] ?? "",
    // CAP 1.2 (3.2.1) forbids these characters in a sender.
    sender: author.senders[0] ?? author.name.replace(/[\s,<&]/g, "_"),
    wholeNetwork: false,
    places: [],
    wordings: [{ language: author.local_languages[0] ?? "en", text: "" }],
    minutes: 30,
  };
  return { client: author.name, identifier: newIdentifier(), content, unanswered: null };
}

export function loadDraft(author: Author): Draft {
  const kept = JSON.parse(sessionStorage.getItem(KEY) ?? "null") as Draft | null;
  return kept?.client === author.name ? kept : newDraft(author);
}

export function saveDraft(draft: Draft): void {
  sessionStorage.setItem(KEY, JSON.stringify(draft));
}

export function forgetDraft(identifier: string): void {
  const kept = JSON.parse(sessionStorage.getItem(KEY) ?? "null") as Draft | null;
  if (kept?.identifier === identifier) sessionStorage.removeItem(KEY);
}

const LANGUAGE = /^[a-z]{2,3}(-[a-z0-9]{1,8})*$/i;
/** Outside the production Char of XML 1.0. */
const NOT_XML = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

export function isLanguage(text: string): boolean {
  return LANGUAGE.test(text);
}

/** What must be put right before a dry run. */
export function gapsOf(content: Content): string[] {
  const gaps: string[] = [];
  if (content.level === "") gaps.push("Choose a level.");
  if (!content.wholeNetwork && content.places.length === 0) gaps.push("Draw or type an area.");
  const seen = new Set<string>();
  content.wordings.forEach(({ language, text }, index) => {
    const name = content.wordings.length > 1 ? `text ${index + 1}` : "the text";
    if (!isLanguage(language)) gaps.push(`Give ${name} a language code, such as en or de-CH.`);
    else if (seen.has(language.toLowerCase())) gaps.push(`Two texts have the language ${language}.`);
    seen.add(language.toLowerCase());
    if (text.trim() === "") gaps.push(`Write ${name}.`);
    const control = NOT_XML.exec(text);
    if (control) gaps.push(`Remove the control character at position ${control.index + 1} of ${name}.`);
  });
  if (content.sender === "") gaps.push("Name the sender.");
  return gaps;
}
