import "./cells.css";

import { CellMap } from "../../map/cell-map";
import type { Page } from "../../page";
import { h } from "../../ui/dom";
import { finder } from "./finder";
import { ImportForm } from "./import-form";

const NEWS = new Set(["cell_failure", "cell_restart", "cells_imported", "reports_omitted"]);

/** `#/cells?q=TEXT` opens with that search. */
export const cellsPage: Page = (context) => {
  const map = new CellMap(context, { label: "Map of all cells by health", source: "map" });
  const search = finder(context, (cell) => map.flyTo(cell.lat, cell.lon));
  const importer = context.session.role === "operator" ? new ImportForm(context) : null;
  const subscriptions = [
    context.stream.onEvent((event) => NEWS.has(event.type) && map.refresh()),
    context.stream.onState((state) => state === "live" && map.refresh()),
  ];
  return {
    element: h(
      "div",
      { class: "page cells" },
      search.element,
      h("div", { class: "cells-map" }, map.element),
      importer?.element,
    ),
    mounted: search.start,
    dispose() {
      for (const end of subscriptions) end();
      importer?.dispose();
      search.dispose();
      map.dispose();
    },
  };
};
