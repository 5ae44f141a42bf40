import * as L from "leaflet";
import type { Query } from "../api/client";
import { remPixels } from "./surface";
import type { Box } from "./types";

/** The side of a group of cells on the screen. */
const BIN_REM = 0.85;

export function toBounds([west, south, east, north]: Box): L.LatLngBounds {
  return L.latLngBounds([south, west], [north, east]);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

/** At most once round the Earth. Longitudes may pass 180, and the answer's then do too. */
function bbox(map: L.Map): string {
  const view = map.getBounds();
  const middle = view.getCenter().lng;
  const box = [
    Math.max(view.getWest(), middle - 180),
    clamp(view.getSouth(), -85, 84.999),
    Math.min(view.getEast(), middle + 179.999),
    clamp(view.getNorth(), -84.999, 85),
  ];
  return box.map((degrees) => degrees.toFixed(6)).join(",");
}

export function gridQuery(map: L.Map): Query {
  const { x, y } = map
    .getSize()
    .divideBy(remPixels() * BIN_REM)
    .round();
  return { bbox: bbox(map), columns: clamp(x, 1, 256), rows: clamp(y, 1, 256) };
}

export function outlineQuery(map: L.Map): Query {
  const degreesPerPixel = 360 / 256 / 2 ** map.getZoom();
  return { bbox: bbox(map), tolerance: degreesPerPixel.toFixed(7) };
}
