import "./map.css";
import * as L from "leaflet";
import type { Context } from "../page";
import { fill, h } from "../ui/dom";
import { note } from "../ui/parts";
import { Feed } from "./feed";
import { paintGraticule, paintMargins } from "./graticule";
import { Inspector } from "./inspector";
import { Legend } from "./legend";
import { paintCells, paintRing, paintSites } from "./marks";
import { Shapes } from "./shapes";
import { type Frame, Surface, remPixels } from "./surface";
import { Palette } from "./symbols";
import type { Area, Box, MapView, Outlines } from "./types";
import { gridQuery, outlineQuery, toBounds } from "./viewport";

export interface MapOptions {
  label: string;
  /** `map` or `alerts/ID/map`. */
  source: string;
  /** Sites in grey, whatever their state. */
  quiet?: boolean;
  /** False leaves the pointer and Enter to the page. */
  inspect?: boolean;
}

const NOTHING: MapView = { bounds: null, total: 0, bins: [], cells: null };
const CLOSE_ZOOM = 14;
const SETTLE_MS = 80;

/** Cells on a map. cbcd groups them for the view at hand, so the work here does not grow with the network. */
export class CellMap {
  readonly element: HTMLElement;
  readonly leaflet: L.Map;
  private readonly faults = h("div", { class: "map-faults" });
  private readonly legend: Legend;
  private readonly shapes: Shapes;
  private readonly surface: Surface;
  private readonly inspector?: Inspector;
  private readonly resizes = new ResizeObserver(() => this.resized());
  private readonly feeds: { cells?: Feed<MapView>; sites?: Feed<MapView>; outlines?: Feed<Outlines> } = {};
  private cells = NOTHING;
  private sites = NOTHING;
  private areaKinds: Area["kind"][] = [];
  private ring?: L.LatLng;
  /** What the view keeps in sight, until someone moves it. */
  private framing: Box | "all" | null = "all";
  private framed?: L.LatLngBounds;
  private steering = false;
  private timer?: number;

  constructor(
    context: Context,
    private readonly options: MapOptions,
  ) {
    const label = `${options.label}. Arrow keys move it, plus and minus zoom.`;
    const ground = h("div", { class: "map-ground", role: "application", "aria-label": label });
    const stage = h("div", { class: "map-stage" }, ground, this.buttons(), this.faults);
    this.element = h("div", { class: "map" }, stage);
    // Leaflet's controls write HTML, which the page's policy forbids.
    this.leaflet = L.map(ground, {
      zoomControl: false,
      attributionControl: false,
      zoomAnimation: false,
      trackResize: false,
      maxBounds: [
        [-85, -360],
        [85, 360],
      ],
      zoomSnap: 0.25,
      minZoom: 1,
      maxZoom: 19,
    }).setView([20, 0], 2);
    const palette = new Palette(this.element);
    this.legend = new Legend(palette);
    this.element.append(this.legend.element);
    this.shapes = new Shapes(this.leaflet);
    this.surface = new Surface(this.leaflet, palette, (frame) => this.paint(frame));
    if (options.inspect ?? true) {
      this.inspector = new Inspector(this.leaflet, (box) => this.zoomTo(box));
      stage.append(this.inspector.element);
    }
    const { tiles } = context.session.console;
    if (tiles) {
      L.tileLayer(tiles.url, { maxNativeZoom: tiles.max_zoom, maxZoom: 19 }).addTo(this.leaflet);
      stage.append(h("small", { class: "map-credit" }, tiles.attribution));
    }
    this.openFeeds(context);
    this.leaflet.on("movestart", () => {
      if (!this.steering) this.framing = null;
    });
    this.leaflet.on("moveend", () => this.viewChanged());
    this.resizes.observe(ground);
  }

  refresh(): void {
    if (this.hasSize()) this.feeds.cells?.refresh();
  }

  setAreas(areas: Area[]): void {
    this.shapes.setAreas(areas);
    this.areaKinds = [...new Set(areas.map((area) => area.kind))];
    this.changed();
  }

  /** Without a box, all of its cells and areas. */
  fit(box?: Box): void {
    this.framing = box ?? "all";
    this.ring = undefined;
    this.framed = undefined;
    this.frame();
  }

  /** Goes close to a place, and rings it. */
  flyTo(lat: number, lon: number): void {
    this.ring = L.latLng(lat, lon);
    this.framing = null;
    const animate = this.hasSize() && !matchMedia("(prefers-reduced-motion)").matches;
    const zoom = Math.max(this.leaflet.getZoom(), CLOSE_ZOOM + Math.log2(remPixels() / 14));
    this.leaflet.flyTo(this.ring, Math.round(zoom * 4) / 4, { duration: 0.6, animate });
  }

  dispose(): void {
    this.resizes.disconnect();
    for (const feed of Object.values(this.feeds)) feed.dispose();
    this.leaflet.remove();
    clearTimeout(this.timer);
  }

  private buttons(): HTMLElement {
    const button = (text: string, title: string, onclick: () => void) =>
      h("button", { type: "button", title, "aria-label": title, onclick }, text);
    return h(
      "div",
      { class: "map-buttons" },
      button("+", "Zoom in", () => this.leaflet.zoomIn()),
      button("−", "Zoom out", () => this.leaflet.zoomOut()),
      button("All", "Show all", () => this.fit()),
    );
  }

  private openFeeds({ api, session }: Context): void {
    const feed = <Data>(path: string, query: typeof gridQuery, show: (data: Data) => void) =>
      new Feed(
        (signal) => api.get<Data>(path, query(this.leaflet), signal),
        show,
        () => this.changed(),
      );
    const { source } = this.options;
    const seesNetwork = session.role !== "cbe";
    const grid = (path: string, layer: "cells" | "sites") => {
      this.feeds[layer] = feed<MapView>(path, gridQuery, (view) => {
        this[layer] = view;
      });
    };
    if (source !== "map" || seesNetwork) grid(source, "cells");
    if (source !== "map" && seesNetwork) grid("map", "sites");
    this.feeds.outlines = feed<Outlines>("outlines", outlineQuery, (outlines) =>
      this.shapes.setOutlines(outlines),
    );
  }

  private hasSize(): boolean {
    const { x, y } = this.leaflet.getSize();
    return x > 0 && y > 0;
  }

  private resized(): void {
    this.steer(() => this.leaflet.invalidateSize());
    this.framed = undefined;
    this.frame();
    this.viewChanged();
  }

  private steer(move: () => void): void {
    this.steering = true;
    move();
    this.steering = false;
  }

  private everything(): L.LatLngBounds {
    const bounds = this.shapes.areaBounds();
    const box = this.cells.bounds ?? (bounds.isValid() ? null : this.sites.bounds);
    return box ? bounds.extend(toBounds(box)) : bounds;
  }

  private frame(): void {
    if (!this.framing || !this.hasSize()) return;
    const bounds = this.framing === "all" ? this.everything() : toBounds(this.framing);
    if (!bounds.isValid() || this.framed?.equals(bounds)) return;
    this.framed = bounds;
    const margin = remPixels() * 2.5;
    this.steer(() =>
      this.leaflet.fitBounds(bounds, { padding: [margin, margin], maxZoom: CLOSE_ZOOM + 1, animate: false }),
    );
  }

  private zoomTo(box: Box): void {
    const { leaflet } = this;
    const bounds = toBounds(box);
    leaflet.setView(bounds.getCenter(), Math.min(leaflet.getBoundsZoom(bounds), leaflet.getZoom() + 3));
  }

  private viewChanged(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      if (this.hasSize()) for (const feed of Object.values(this.feeds)) feed.restart();
    }, SETTLE_MS);
  }

  private changed(): void {
    const fault = Object.values(this.feeds).find((feed) => feed.fault)?.fault;
    fill(this.faults, fault && note("warn", `The map is not up to date: ${fault}`));
    this.element.classList.toggle("map-old", Boolean(this.feeds.cells?.fault));
    this.legend.show(
      this.cells,
      this.options.quiet ?? false,
      this.areaKinds,
      this.sites.total > this.cells.total,
    );
    this.frame();
    this.surface.redraw();
  }

  private paint(frame: Frame): void {
    paintGraticule(frame);
    paintSites(frame, this.options.quiet ? this.cells : this.sites);
    const marks = paintCells(frame, this.options.quiet ? NOTHING : this.cells, () =>
      this.shapes.paintNames(frame),
    );
    this.inspector?.setMarks(marks);
    if (this.ring) paintRing(frame, this.ring);
    paintMargins(frame);
  }
}
