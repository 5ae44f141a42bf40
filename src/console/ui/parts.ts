/** The small pieces that every page is made of. styles/parts.css has their looks. */

import { isLive } from "../api/alerts";
import { ApiError } from "../api/client";
import type { Alert, Broadcast, CellCounts, CellState } from "../api/types";
import { type Child, h } from "./dom";
import { count, number, sentence } from "./format";
import { CELL_STATES, type Tone, alertLook, radioWords } from "./words";

export function mark(tone: Tone): HTMLElement {
  return h("span", { class: `mark ${tone}`, "aria-hidden": "true" });
}

export function badge(tone: Tone, ...words: Child[]): HTMLElement {
  return h("span", { class: `badge ${tone}` }, mark(tone), words);
}

export function alertBadge(alert: Alert): HTMLElement {
  const { tone, word } = alertLook(alert);
  return badge(tone, word);
}

export function cellBadge(state: CellState): HTMLElement {
  return badge(CELL_STATES[state].tone, CELL_STATES[state].word);
}

/** Tells a real warning from a drill or a test. "Live" on one that has ended would read as "on air". */
export function statusTag(alert: Alert): HTMLElement {
  const { status } = alert;
  if (status === "Actual" && isLive(alert)) return h("span", { class: "tag actual" }, "Live");
  return h("span", { class: "tag" }, status === "Exercise" ? "Drill" : status);
}

/** A bar of the cells' states, and their counts in words. */
export function cellBar(cells: CellCounts): HTMLElement {
  const states = (Object.keys(CELL_STATES) as CellState[]).filter((state) => cells[state] > 0);
  const shares = states.map((state) => {
    const share = h("span", { class: CELL_STATES[state].tone });
    share.style.flexGrow = String(cells[state]);
    return share;
  });
  const counts = states.map((state) => {
    const { tone, word } = CELL_STATES[state];
    return h("span", { class: "counted" }, mark(tone), `${number(cells[state])} ${word.toLowerCase()}`);
  });
  return h(
    "div",
    { class: "cell-bar" },
    h("div", { class: "bar" }, shares),
    h("div", { class: "row" }, counts),
  );
}

/** A bar for each radio of a broadcast that has several, so that one radio's failure cannot hide in the sum. */
export function radioBars({ radios }: Broadcast): HTMLElement[] | null {
  const bars = Object.entries(radios).map(([radio, cells]) =>
    h(
      "div",
      { class: "radio-bar", "data-radio": radio },
      h("small", null, `${radioWords(radio)} · ${count(cells.total, "cell")}`),
      cellBar(cells),
    ),
  );
  return bars.length > 1 ? bars : null;
}

export function panel(title: Child, ...children: Child[]): HTMLElement {
  return h("section", { class: "panel" }, h("h2", null, title), children);
}

export function table(headings: Child[], rows: Child[][]): HTMLTableElement {
  const head = h(
    "tr",
    null,
    headings.map((heading) => h("th", { scope: "col" }, heading)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      null,
      row.map((cell) => h("td", null, cell)),
    ),
  );
  return h("table", null, h("thead", null, head), h("tbody", null, body));
}

/** Stands where there is nothing to list, or nothing yet. */
export function empty(...words: Child[]): HTMLElement {
  return h("p", { class: "empty" }, words);
}

export function note(tone: Tone, ...children: Child[]): HTMLElement {
  return h("div", { class: `note ${tone}` }, mark(tone), h("div", null, children));
}

export function errorNote(error: unknown, lead = ""): HTMLElement {
  const message = error instanceof Error ? error.message : String(error);
  const code = error instanceof ApiError && error.status !== 0 && [" ", h("code", null, error.code)];
  const words = lead ? `${lead}: ${message}` : message.replace(/^(?!cbcd)[a-z]+ /, sentence);
  const element = note("bad", words, code);
  element.setAttribute("role", "alert");
  return element;
}
