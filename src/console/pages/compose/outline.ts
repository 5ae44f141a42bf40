// The draft's shapes on the map, with handles to move their points.
import * as L from "leaflet";
import { type Circle, type Point, type Polygon, type Shape, isPolygon, pointAt } from "./places";

/** A pasted border has too many points to move by hand. */
const MOST_HANDLES = 60;

export const SHAPE_STYLE: L.PathOptions = { className: "draft-shape", interactive: false };

/**
 * Each edge takes the short way round the globe, as it does for the daemon. The map goes on past 180°, so the
 * shape is put in the turn that is nearest to the longitude `near`.
 */
function unwrapped(points: Point[], near: number): L.LatLng[] {
  let last = near;
  return points.map(({ lat, lon }) => {
    last = lon + 360 * Math.round((last - lon) / 360);
    return L.latLng(lat, last);
  });
}

export function circleOf(centre: L.LatLng, edge: L.LatLng): Circle | null {
  const radiusKm = Number((centre.distanceTo(edge) / 1000).toFixed(2));
  return radiusKm > 0 ? { kind: "circle", centre: pointAt(centre.lat, centre.lng), radiusKm } : null;
}

export function polygonOf(corners: L.LatLng[]): Polygon | null {
  const points = corners.map((corner) => pointAt(corner.lat, corner.lng));
  return isPolygon(points) ? { kind: "polygon", points } : null;
}

export function boundsOf(shape: Shape, near: number): L.LatLngBounds {
  if (shape.kind === "polygon") return L.latLngBounds(unwrapped(shape.points, near));
  return (unwrapped([shape.centre], near)[0] as L.LatLng).toBounds(shape.radiusKm * 2000);
}

export function handleAt(at: L.LatLng, options: L.MarkerOptions): L.Marker {
  // Leaflet would write a string as HTML, which the page's policy forbids.
  const icon = L.divIcon({
    className: "draft-handle",
    html: document.createElement("i"),
    iconSize: [16, 16],
  });
  return L.marker(at, { icon, keyboard: false, ...options });
}

/** `changed` gets null where a move left no shape. Without it, there are no handles. */
export function outlineOf(shape: Shape, near: number, changed?: (shape: Shape | null) => void): L.Layer[] {
  const points = unwrapped(shape.kind === "circle" ? [shape.centre] : shape.points, near);
  const movable = (at: L.LatLng, move: (to: L.LatLng) => void, result: () => Shape | null): L.Marker => {
    const handle = handleAt(at, { draggable: true });
    return handle.on("drag", () => move(handle.getLatLng())).on("dragend", () => changed?.(result()));
  };

  if (shape.kind === "polygon") {
    const polygon = L.polygon(points, { ...SHAPE_STYLE, fillRule: "nonzero" });
    if (!changed || points.length > MOST_HANDLES) return [polygon];
    const moveCorner = (index: number) => (to: L.LatLng) => {
      points[index] = to;
      polygon.setLatLngs(points);
    };
    return [polygon, ...points.map((at, index) => movable(at, moveCorner(index), () => polygonOf(points)))];
  }

  const centre = points[0] as L.LatLng;
  const circle = L.circle(centre, { ...SHAPE_STYLE, radius: shape.radiusKm * 1000 });
  if (!changed) return [circle];
  let edge = L.latLng(boundsOf(shape, near).getNorth(), centre.lng);
  const resize = (to: L.LatLng): void => {
    edge = to;
    circle.setRadius(centre.distanceTo(to));
  };
  const moved = (): Shape => ({ ...shape, centre: pointAt(circle.getLatLng().lat, circle.getLatLng().lng) });
  return [
    circle,
    movable(centre, (to) => circle.setLatLng(to), moved),
    movable(edge, resize, () => circleOf(centre, edge)),
  ];
}
