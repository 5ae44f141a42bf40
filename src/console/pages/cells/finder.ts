/** Finds cells and nodes, and tells what is known of their health. */

import type { Alarm, List } from "../../api/types";
import { type Watch, watch } from "../../api/watch";
import { type Context, alertLink } from "../../page";
import { type Child, fill, h } from "../../ui/dom";
import { count, number } from "../../ui/format";
import { badge, empty, errorNote, note, panel, table } from "../../ui/parts";
import { alarmWords, causeWords, nodeWord } from "../../ui/words";

export interface Cell {
  cell: string;
  node: string;
  tai: string;
  radio: string;
  lat: number;
  lon: number;
  range_m: number;
  azimuth?: number;
  name?: string;
  health: "up" | "down";
  cause?: string;
}

const MOST = 150;
const NEWS = new Set([
  "cell_failure",
  "cell_restart",
  "cells_imported",
  "reports_omitted",
  "alarm_raised",
  "alarm_cleared",
]);

function healthOf(cell: Cell): HTMLElement {
  // Cells report only their failures, so silence is not health.
  return cell.health === "down"
    ? badge("bad", `Failed${causeWords(cell.cause)}`)
    : badge("good", "No failure reported");
}

function nodeCard(cells: [Cell, ...Cell[]], alarms: Alarm[], locate: (cell: Cell) => void): HTMLElement {
  const [first] = cells;
  const names = new Set([first.node, ...cells.flatMap((cell) => [cell.cell, cell.tai])]);
  const rows = cells.map((cell) => {
    const sector = `${cell.azimuth === undefined ? "" : `${cell.azimuth}°, `}${number(cell.range_m)} m`;
    const about = [cell.name, sector].filter(Boolean).join(" · ");
    return [[h("code", null, cell.cell), h("small", null, about)], healthOf(cell)];
  });
  const alarmOf = ({ kind, alert }: Alarm): HTMLElement =>
    note(
      "bad",
      `Alarm: ${alarmWords(kind)}. `,
      alert && h("a", { href: alertLink(alert) }, "Open the alert"),
    );
  const title = `${nodeWord(first.radio)} ${first.node}`;
  const show = h(
    "button",
    { "data-key": first.node, "aria-label": `Show ${title} on the map`, onclick: () => locate(first) },
    "Show on the map",
  );
  return h(
    "article",
    { class: "found-node" },
    h(
      "div",
      { class: "row spread" },
      h("div", null, h("h3", null, title), h("small", null, `Area ${first.tai}`)),
      show,
    ),
    alarms.filter((alarm) => alarm.objects.some((name) => names.has(name))).map(alarmOf),
    table(["Cell", "Health"], rows),
  );
}

function resultsOf(
  text: string,
  { items, next }: List<Cell>,
  alarms: Alarm[],
  locate: (cell: Cell) => void,
): Child {
  if (items.length === 0)
    return empty(text ? `No cell or node matches “${text}”.` : "No cell has reported a failure.");
  const nodes = new Map<string, [Cell, ...Cell[]]>();
  for (const cell of items)
    nodes.set(cell.node, [...(nodes.get(cell.node) ?? []), cell] as [Cell, ...Cell[]]);
  const found = count(items.length, text ? "matching cell" : "failed cell");
  return [
    h("p", { class: "muted" }, next === null ? found : `The first ${found}. Search to narrow them down.`),
    [...nodes.values()].map((cells) => nodeCard(cells, alarms, locate)),
  ];
}

/** Lists the failed cells until something is searched for. */
export function finder(
  context: Context,
  locate: (cell: Cell) => void,
): { element: HTMLElement; start: () => void; dispose: () => void } {
  const { api, stream, query } = context;
  const results = h("div", { class: "stack", id: "found" });
  const input = h("input", {
    type: "search",
    id: "cell-search",
    value: query.get("q"),
    "aria-label": "Cell, node or name",
    placeholder: "Cell, node or name",
    autocomplete: "off",
  });
  let watching: Watch | undefined;

  function start(): void {
    const text = input.value.trim();
    let located = text === "";
    watching?.dispose();
    fill(results, empty("Searching…"));
    watching = watch(stream, {
      load: (signal) =>
        Promise.all([
          api.get<List<Cell>>("cells", { limit: MOST, ...(text ? { q: text } : { health: "down" }) }, signal),
          api.all<Alarm>("alarms", {}, signal),
        ]),
      show([list, alarms]) {
        fill(results, resultsOf(text, list, alarms, locate));
        const [first] = list.items;
        if (!located && first && list.items.every((cell) => cell.node === first.node)) locate(first);
        located = true;
      },
      fail: (error) => fill(results, errorNote(error, "The cells could not be read")),
      on: (event) => NEWS.has(event.type),
    });
  }

  function onsubmit(event: Event): void {
    event.preventDefault();
    start();
  }

  input.addEventListener("input", () => input.value === "" && start());
  const form = h(
    "form",
    { class: "cell-search", role: "search", onsubmit },
    input,
    h("button", null, "Find"),
  );
  return {
    element: panel("Find", h("div", { class: "stack" }, form, results)),
    start,
    dispose: () => watching?.dispose(),
  };
}
