/** What an import changes, and the rows that it cannot take. */

import { alertLink } from "../../page";
import { type Child, h } from "../../ui/dom";
import { count, number } from "../../ui/format";
import { note, table } from "../../ui/parts";
import type { Import, RowError } from "./upload";

export function faultsOf(errors: RowError[], total = errors.length): Child {
  if (errors.length === 0) return null;
  const rows = errors.map(({ line, column, message }) => [line, h("code", null, column), message]);
  return [
    h(
      "div",
      { class: "faults", tabindex: 0, role: "group", "aria-label": "Faulty rows" },
      table(["Line", "Column", "Fault"], rows),
    ),
    total > errors.length && h("small", null, `These are the first ${errors.length} of ${number(total)}.`),
  ];
}

function listOf(word: string, total: number, cells: string[]): Child {
  const summary = total > cells.length ? `The first ${cells.length} ${word} cells` : `The ${word} cells`;
  return total > 0 && h("details", null, h("summary", null, summary), h("code", null, cells.join(", ")));
}

export function changeOf(result: Import): Child {
  const { added, changed, removed, unchanged, invalid, capped } = result;
  const figures = { added, changed, removed, unchanged };
  const foreign = result.skipped - invalid;
  return [
    h(
      "div",
      { class: "change" },
      Object.entries(figures).map(([word, cells]) => h("div", null, h("b", null, number(cells)), ` ${word}`)),
    ),
    removed > 0 &&
      note(
        "warn",
        `New alerts cannot reach the ${count(removed, "removed cell")}. Alerts on air keep theirs.`,
      ),
    result.alerts.map((alert) =>
      note(
        "warn",
        "The live alert ",
        h("a", { href: alertLink(alert.id) }, alert.identifier),
        ` uses ${alert.removed} of the removed and ${alert.changed} of the changed cells.`,
      ),
    ),
    foreign > 0 &&
      note("pending", `${count(foreign, "row")} skipped: repeats, other networks, or radios without a peer.`),
    capped > 0 && note("pending", `${count(capped, "range")} cut to the maximum.`),
    listOf("added", added, result.added_cells),
    listOf("changed", changed, result.changed_cells),
    listOf("removed", removed, result.removed_cells),
    invalid > 0 && note("bad", `${count(invalid, "faulty row")}, left out of these figures.`),
    faultsOf(result.errors, invalid),
  ];
}
