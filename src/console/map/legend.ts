import { fill, h } from "../ui/dom";
import { count, number } from "../ui/format";
import { CELL_STATES } from "../ui/words";
import { MARK_STATES, type Palette } from "./symbols";
import type { Area, MapView, MarkState } from "./types";

const AREA_WORDS: Record<Area["kind"], string> = {
  area: "Warning area",
  held: "Held area",
  ended: "Ended area",
};

export function stateWord(state: MarkState): string {
  if (state === "held") return "Awaiting approval";
  return state === "ok" ? "No fault reported" : CELL_STATES[state].word;
}

function cellsIn(view: MapView, state: MarkState): number {
  if (view.cells) return view.cells.filter((cell) => cell.state === state).length;
  return view.bins.reduce((sum, bin) => sum + (bin.cells[state] ?? 0), 0);
}

/** Says in words what the map shows, and so also stands in for the picture. */
export class Legend {
  readonly element = h("div", { class: "map-legend" });

  constructor(private readonly palette: Palette) {}

  show(view: MapView, quiet: boolean, areas: Area["kind"][], otherSites: boolean): void {
    const states = quiet ? [] : [...MARK_STATES].reverse().filter((state) => cellsIn(view, state) > 0);
    const swatch = (kind: string, words: string) =>
      h("span", null, h("i", { class: `map-key-${kind}` }), words);
    fill(
      this.element,
      states.map((state) =>
        h(
          "span",
          { "data-state": state },
          this.symbol(state),
          `${stateWord(state)} ${number(cellsIn(view, state))}`,
        ),
      ),
      areas.map((kind) => swatch(kind, AREA_WORDS[kind])),
      (quiet || otherSites) && swatch("site", quiet ? "Cell sites" : "Other sites"),
      view.bounds &&
        h(
          "span",
          { class: "map-total" },
          `${count(view.total, "cell")} in view`,
          !view.cells && view.total > 0 && ", grouped",
        ),
    );
  }

  private symbol(state: MarkState): HTMLElement {
    const canvas = h("canvas", { width: 48, height: 48, "aria-hidden": "true" });
    const pen = canvas.getContext("2d");
    if (pen) this.palette.symbol(pen, state, 24, 24, 15);
    return canvas;
  }
}
