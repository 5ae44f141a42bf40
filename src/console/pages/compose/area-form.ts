import * as L from "leaflet";
import { CellMap } from "../../map/cell-map";
import type { Context } from "../../page";
import { type Child, fill, h } from "../../ui/dom";
import { note } from "../../ui/parts";
import type { Composer } from "./composer";
import { SHAPE_STYLE, boundsOf, outlineOf } from "./outline";
import { type Geocode, type Place, type Shape, describePlace } from "./places";
import { Sketch } from "./sketch";
import { fetchGeocode, isIdentities, typedPlaceForm } from "./typed-place";

const HINTS = {
  polygon: "Click each corner, then the first again. By keys: arrows move, Space sets a corner, Enter ends.",
  circle: "Click the centre, then the edge. By keys: arrows move, Space sets each.",
};

function button(words: string, onclick: () => void, more = {}): HTMLElement {
  return h("button", { type: "button", onclick, ...more }, words);
}

/** The map with its drawing tools, the list of places, and the choice of the whole network. */
export class AreaForm {
  readonly element: HTMLElement;
  private readonly map: CellMap;
  private readonly sketch: Sketch;
  private readonly layer: L.LayerGroup;
  private readonly typed: ReturnType<typeof typedPlaceForm>;
  private readonly tools = h("fieldset", { class: "row" });
  private readonly hint = h("div", { class: "sketch-hint" });
  private readonly list = h("div", { id: "places", class: "row" });
  private readonly entry: HTMLFieldSetElement;
  private readonly whole = h("input", { type: "checkbox", id: "whole-network" });
  /** By place, once fetched. */
  private readonly geocodes = new WeakMap<Place, Promise<L.GeoJSON | null>>();
  private shown = "";
  private disposed = false;

  constructor(
    private readonly context: Context,
    private readonly composer: Composer,
    changed: () => void,
  ) {
    const { api, session } = context;
    this.map = new CellMap(context, {
      label: "Map to draw the area on",
      source: "map",
      quiet: true,
      inspect: false,
    });
    this.layer = L.layerGroup().addTo(this.map.leaflet);
    const begun = (): void => {
      if (this.gaps().length > 0) composer.outdate("The area is being changed.");
      changed();
    };
    this.sketch = new Sketch(this.map.leaflet, (shape) => this.add(shape), begun);
    const addAndShow = (place: Place): void => {
      this.add(place);
      void this.showAll();
    };
    this.typed = typedPlaceForm(api, session.plmns[0] ?? "262-01", addAndShow, begun);
    this.entry = h("fieldset", { class: "stack" }, this.typed.element, this.list);
    this.whole.addEventListener("change", () => {
      composer.edit({ wholeNetwork: this.whole.checked });
      this.reset();
    });
    const offered = session.nationwide || composer.content.wholeNetwork;
    this.element = h(
      "section",
      { class: "panel compose-area" },
      h("h2", null, "3 · Area"),
      h(
        "div",
        { class: "row spread" },
        this.tools,
        offered && h("label", { class: "inline" }, this.whole, "The whole network"),
      ),
      h("div", { class: "compose-map" }, this.map.element, this.hint),
      this.entry,
    );
  }

  /** What was begun would be left out of the alert unseen. */
  gaps(): string[] {
    const gaps = this.sketch.corners.length > 0 ? ["Finish or cancel the shape that you are drawing."] : [];
    return this.typed.input.value.trim() === "" ? gaps : [...gaps, "Add or clear the place that you typed."];
  }

  reset(): void {
    this.typed.input.value = "";
    this.sketch.choose(null);
  }

  update(): void {
    const { content, locked } = this.composer;
    const { tool, corners } = this.sketch;
    const shown = JSON.stringify([content.places, content.wholeNetwork, locked, tool, corners.length]);
    if (shown === this.shown) return;
    this.shown = shown;
    this.whole.checked = content.wholeNetwork;
    this.whole.disabled = locked;
    this.tools.disabled = this.entry.disabled = locked || content.wholeNetwork;
    fill(this.tools, this.toolButtons());
    fill(
      this.hint,
      content.wholeNetwork ? note("warn", "Every cell of the network is chosen.") : tool && HINTS[tool],
    );
    const places = content.wholeNetwork ? [] : content.places;
    fill(
      this.list,
      places.map((place) => this.chipOf(place)),
    );
    this.layer.clearLayers();
    for (const place of places) this.draw(place, !locked && !tool);
  }

  async showAll(): Promise<void> {
    const { places, wholeNetwork } = this.composer.content;
    const near = this.nearLongitude();
    const boxOf = async (place: Place) =>
      place.kind === "geocode" ? (await this.geocode(place))?.getBounds() : boundsOf(place, near);
    const boxes = (await Promise.all(places.map(boxOf))).filter(
      (box): box is L.LatLngBounds => !!box?.isValid(),
    );
    if (this.disposed || wholeNetwork || boxes.length === 0) return;
    const all = boxes.reduce((sum, box) => sum.extend(box)).pad(0.4);
    this.map.fit([all.getWest(), all.getSouth(), all.getEast(), all.getNorth()]);
  }

  dispose(): void {
    this.disposed = true;
    this.map.dispose();
  }

  /** The first shape keeps to the view, and the others to it. */
  private nearLongitude(): number {
    const middle = this.map.leaflet.getCenter().lng;
    const first = this.composer.content.places.find((place): place is Shape => place.kind !== "geocode");
    return first ? boundsOf(first, middle).getCenter().lng : middle;
  }

  private toolButtons(): Child {
    const { sketch } = this;
    const pick = (tool: Shape["kind"]) => () => {
      sketch.choose(sketch.tool === tool ? null : tool);
      if (sketch.tool) this.map.leaflet.getContainer().focus({ preventScroll: true });
    };
    return [
      button("Draw a polygon", pick("polygon"), { "aria-pressed": String(sketch.tool === "polygon") }),
      button("Draw a circle", pick("circle"), { "aria-pressed": String(sketch.tool === "circle") }),
      sketch.tool === "polygon" &&
        button("Finish", () => sketch.finish(), { disabled: sketch.corners.length < 3 }),
      sketch.tool && button("Cancel", () => sketch.choose(null)),
    ];
  }

  private chipOf(place: Place): HTMLElement {
    const words = describePlace(place);
    const remove = (): void => {
      this.replace(place, null);
      this.typed.input.focus();
    };
    return h(
      "span",
      { class: "chip" },
      words,
      button("Remove", remove, { class: "slight", "aria-label": `Remove ${words}` }),
    );
  }

  private add(place: Place): void {
    this.composer.edit({ places: [...this.composer.content.places, place] });
  }

  private replace(old: Place, place: Place | null): void {
    this.shown = "";
    this.composer.edit({
      places: this.composer.content.places.flatMap((each) => (each === old ? (place ?? []) : each)),
    });
  }

  private draw(place: Place, movable: boolean): void {
    if (place.kind === "geocode") {
      const { shown } = this;
      void this.geocode(place).then(
        (outline) => outline && !this.disposed && shown === this.shown && this.layer.addLayer(outline),
      );
      return;
    }
    // A move that leaves no shape is undone.
    const moved = (shape: Shape | null): void => this.replace(place, shape ?? place);
    for (const part of outlineOf(place, this.nearLongitude(), movable ? moved : undefined))
      this.layer.addLayer(part);
  }

  /** Null where there is none to show; the dry run still counts its cells. */
  private geocode(place: Geocode): Promise<L.GeoJSON | null> {
    if (isIdentities(place.valueName)) return Promise.resolve(null);
    const outline =
      this.geocodes.get(place) ??
      fetchGeocode(this.context.api, place.valueName, place.value).then(
        (features) => L.geoJSON(features, { style: SHAPE_STYLE, interactive: false }),
        () => null,
      );
    this.geocodes.set(place, outline);
    return outline;
  }
}
