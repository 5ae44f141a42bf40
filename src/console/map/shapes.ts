import * as L from "leaflet";
import { type Frame, letter } from "./surface";
import type { Area, Outlines } from "./types";

/** Where a name may stand, as shares of an outline's box in view. The view's middle is kept for what is looked at. */
const NAME_PLACES = [0.4, 0.25, 0.7].flatMap((y) => [0.5, 0.25, 0.75].map((x) => [x, y] as const));

function ringsOf(geometry: GeoJSON.Geometry): GeoJSON.Position[][] {
  if (geometry.type === "MultiPolygon") return geometry.coordinates.flat();
  return geometry.type === "Polygon" ? geometry.coordinates : [];
}

/** By the even-odd rule. */
function encloses(rings: GeoJSON.Position[][], { lat, lng }: L.LatLng): boolean {
  let inside = false;
  for (const ring of rings) {
    for (const [index, [x1 = 0, y1 = 0]] of ring.entries()) {
      const [x0 = 0, y0 = 0] = ring.at(index - 1) ?? [];
      if (y0 > lat !== y1 > lat && lng < x0 + ((lat - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
    }
  }
  return inside;
}

/** Geocode outlines, and over them the areas of an alert. */
export class Shapes {
  private readonly outlines: L.FeatureGroup;
  private readonly areas: L.FeatureGroup;
  private names: { text: string; bounds: L.LatLngBounds; rings: GeoJSON.Position[][] }[] = [];

  constructor(map: L.Map) {
    map.createPane("outlines");
    this.outlines = L.featureGroup().addTo(map);
    this.areas = L.featureGroup().addTo(map);
  }

  setOutlines({ features }: Outlines): void {
    this.outlines.clearLayers();
    this.names = features.map((feature) => {
      const layer = L.geoJSON(feature, {
        pane: "outlines",
        interactive: false,
        style: { className: "map-outline" },
      });
      this.outlines.addLayer(layer);
      return {
        text: feature.properties.name ?? feature.properties.code,
        bounds: layer.getBounds(),
        rings: ringsOf(feature.geometry),
      };
    });
  }

  setAreas(areas: Area[]): void {
    this.areas.clearLayers();
    for (const { geometry, kind } of areas) {
      this.areas.addLayer(
        L.geoJSON(geometry, { interactive: false, style: { className: `map-shape-${kind}` } }),
      );
    }
  }

  /** Invalid where there is no area. */
  areaBounds(): L.LatLngBounds {
    return this.areas.getBounds();
  }

  /** Names each outline that has room for it in the view. */
  paintNames(frame: Frame): void {
    const { map, pen, rem, size } = frame;
    const taken: L.Bounds[] = [];
    pen.font = `${rem * 0.8}px system-ui, sans-serif`;
    pen.textAlign = "center";
    for (const { text, bounds, rings } of this.names.filter((name) => name.bounds.isValid())) {
      const from = map.latLngToContainerPoint(bounds.getNorthWest());
      const to = map.latLngToContainerPoint(bounds.getSouthEast());
      const [left, right] = [Math.max(from.x, 0), Math.min(to.x, size.x)];
      const [top, bottom] = [Math.max(from.y, 0), Math.min(to.y, size.y)];
      if (right - left < rem * 3 || bottom - top < rem * 2) continue;
      const places = NAME_PLACES.map(([x, y]) =>
        L.point(left + (right - left) * x, top + (bottom - top) * y),
      );
      const middle = places.find((place) => encloses(rings, map.containerPointToLatLng(place)));
      if (!middle) continue;
      const half = L.point(pen.measureText(text).width / 2 + rem / 2, rem);
      const room = L.bounds(middle.subtract(half), middle.add(half));
      if (half.x * 1.5 > right - left || taken.some((other) => other.intersects(room))) continue;
      taken.push(room);
      letter(frame, text, middle.x, middle.y, "name");
    }
  }
}
