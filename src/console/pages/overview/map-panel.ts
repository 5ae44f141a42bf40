import { alertPath, alertTitle } from "../../actions/summary";
import type { Alert } from "../../api/types";
import { watch } from "../../api/watch";
import { CellMap } from "../../map/cell-map";
import type { Context } from "../../page";
import { fill, h } from "../../ui/dom";
import { time } from "../../ui/format";
import { errorNote, panel } from "../../ui/parts";
import { loadAreas } from "../alert/load";

/**
 * Shows the alert that most needs an operator, or without one the health of all cells. Health alone would be all
 * green beside a warning that some nodes do not send.
 */
export class MapPanel {
  private readonly title = h("span", null, "Map");
  private readonly fault = h("div");
  private readonly holder = h("div", { class: "overview-map" });
  readonly element = panel(this.title, this.fault, this.holder);
  private shown?: { id: string | undefined; map: CellMap; stop: () => void };

  constructor(private readonly context: Context) {
    this.element.id = "network";
  }

  follow(alert: Alert | undefined): void {
    fill(this.title, alert ? `${alertTitle(alert)} of ${time(alert.created_at)}` : "Cell health");
    if (this.shown && this.shown.id === alert?.id) this.shown.map.refresh();
    else this.open(alert?.id);
  }

  dispose(): void {
    this.shown?.stop();
    this.shown?.map.dispose();
  }

  private open(id: string | undefined): void {
    this.dispose();
    const { api, stream } = this.context;
    const map = new CellMap(
      this.context,
      id
        ? { label: "Map of the first alert's cells", source: alertPath(id, "/map") }
        : { label: "Map of all cells by health", source: "map" },
    );
    fill(this.fault);
    fill(this.holder, map.element);
    const areas = watch(stream, {
      async load(signal) {
        map.refresh();
        return id ? loadAreas(api, id, signal) : [];
      },
      show: (found) => {
        fill(this.fault);
        map.setAreas(found);
      },
      fail: (error) => fill(this.fault, errorNote(error, "The area could not be read")),
      on: (event) =>
        event.type.startsWith("cell") || (event.alert === id && !event.type.startsWith("alarm_")),
    });
    this.shown = { id, map, stop: areas.dispose };
  }
}
