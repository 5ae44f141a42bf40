import * as L from "leaflet";
import { SHAPE_STYLE, circleOf, handleAt, polygonOf } from "./outline";
import type { Shape } from "./places";

/** In pixels: a click so near a corner means that corner. */
const NEAR = 9;

/** Draws one shape at a time, by pointer, or by keys at the middle of the map. */
export class Sketch {
  tool: Shape["kind"] | null = null;
  corners: L.LatLng[] = [];
  private readonly layer: L.LayerGroup;

  constructor(
    private readonly map: L.Map,
    private readonly drawn: (shape: Shape) => void,
    private readonly changed: () => void,
  ) {
    this.layer = L.layerGroup().addTo(map);
    // The last click of a shape is often half of a double click.
    map.doubleClickZoom.disable();
    map.on("click", (event: L.LeafletMouseEvent) => this.place(event.latlng));
    map.on("dblclick", () => this.finish());
    map.on("mousemove", (event: L.LeafletMouseEvent) => this.paint(event.latlng));
    map.on("moveend", () => this.paint(map.getCenter()));
    map.getContainer().addEventListener("keydown", (event) => this.press(event));
  }

  /** Drops what is unfinished. Null puts the tool away. */
  choose(tool: Shape["kind"] | null): void {
    this.tool = tool;
    this.corners = [];
    this.map.getContainer().classList.toggle("sketching", tool !== null);
    this.update();
  }

  finish(): void {
    if (this.tool === "polygon") this.deliver(polygonOf(this.corners));
  }

  undo(): void {
    this.corners.pop();
    this.update();
  }

  private deliver(shape: Shape | null): void {
    if (!shape) return;
    this.choose(null);
    this.drawn(shape);
  }

  private place(at: L.LatLng): void {
    if (!this.tool) return;
    const pixel = this.map.latLngToContainerPoint(at);
    const near = (corner?: L.LatLng): boolean =>
      corner !== undefined && this.map.latLngToContainerPoint(corner).distanceTo(pixel) < NEAR;
    const [first] = this.corners;
    if (near(this.corners.at(-1))) return;
    if (this.tool === "circle" && first) this.deliver(circleOf(first, at));
    else if (near(first)) this.finish();
    else {
      this.corners.push(at);
      this.update();
    }
  }

  private press(event: KeyboardEvent): void {
    if (!this.tool || event.target !== this.map.getContainer()) return;
    if (event.key === " ") this.place(this.map.getCenter());
    else if (event.key === "Enter") this.finish();
    else if (event.key === "Backspace") this.undo();
    else if (event.key === "Escape") this.choose(null);
    else return;
    event.preventDefault();
  }

  private update(): void {
    this.paint();
    this.changed();
  }

  private paint(pointer?: L.LatLng): void {
    this.layer.clearLayers();
    const [first] = this.corners;
    if (!first) return;
    const style = { ...SHAPE_STYLE, dashArray: "6 6" };
    this.layer.addLayer(
      this.tool === "circle"
        ? L.circle(first, { ...style, radius: first.distanceTo(pointer ?? first) })
        : L.polygon(pointer ? [...this.corners, pointer] : this.corners, style),
    );
    for (const corner of this.corners) this.layer.addLayer(handleAt(corner, { interactive: false }));
  }
}
