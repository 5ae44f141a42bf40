// The parts of an area, and their spelling in CAP 1.2 (3.2.4), which is also how they are typed.

export interface Point {
  lat: number;
  lon: number;
}

export type Polygon = { kind: "polygon"; points: Point[] };
export type Circle = { kind: "circle"; centre: Point; radiusKm: number };
export type Geocode = { kind: "geocode"; valueName: string; value: string };
export type Shape = Polygon | Circle;
export type Place = Shape | Geocode;

/** Typed text that is no place. */
export class BadPlace extends Error {}

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)$/;

/** To about a metre, with the longitude of a map that was panned round the globe brought back. */
export function pointAt(lat: number, lon: number): Point {
  const wrapped = Math.abs(lon) <= 180 ? lon : ((((lon + 180) % 360) + 360) % 360) - 180;
  return { lat: Number(Math.max(-90, Math.min(90, lat)).toFixed(5)), lon: Number(wrapped.toFixed(5)) };
}

export function formatPoint(point: Point): string {
  return `${point.lat},${point.lon}`;
}

export function formatShape(shape: Shape): string {
  if (shape.kind === "circle") return `${formatPoint(shape.centre)} ${shape.radiusKm}`;
  return [...shape.points, ...shape.points.slice(0, 1)].map(formatPoint).join(" ");
}

export function isPolygon(points: Point[]): boolean {
  return new Set(points.map(formatPoint)).size >= 3;
}

function wordsOf(text: string): string[] {
  const tidy = text.replace(/−/g, "-").replace(/\s*,\s*/g, ",");
  return tidy.split(/[\s;]+/).filter((word) => word !== "");
}

function parsePoint(word: string, name: string): Point {
  const parts = word.split(",");
  if (parts.length !== 2 || !parts.every((part) => NUMBER.test(part))) {
    throw new BadPlace(`${name} is “${word}”; expected latitude,longitude such as 50.94,6.96.`);
  }
  const [lat, lon] = [Number(parts[0]), Number(parts[1])];
  if (Math.abs(lat) > 90) throw new BadPlace(`${name} has the latitude ${lat}; expected -90 to 90.`);
  if (Math.abs(lon) > 180) throw new BadPlace(`${name} has the longitude ${lon}; expected -180 to 180.`);
  return pointAt(lat, lon);
}

export function parsePolygon(text: string): Polygon {
  const points = wordsOf(text).map((word, index) => parsePoint(word, `Point ${index + 1}`));
  if (!isPolygon(points)) throw new BadPlace("A polygon needs at least three different points.");
  const spelled = points.map(formatPoint);
  return { kind: "polygon", points: spelled[0] === spelled.at(-1) ? points.slice(0, -1) : points };
}

export function parseCircle(text: string): Circle {
  const [centre = "", radius = "", ...rest] = wordsOf(text.replace(/\s*km\s*$/i, ""));
  const point = parsePoint(centre, "The centre");
  const radiusKm = Number(Number(radius).toFixed(3));
  if (rest.length > 0 || !NUMBER.test(radius) || radiusKm <= 0) {
    throw new BadPlace("After the centre, give one radius in kilometres, above 0: 50.94,6.96 2.5");
  }
  return { kind: "circle", centre: point, radiusKm };
}

export function describePlace(place: Place): string {
  switch (place.kind) {
    case "polygon":
      return `Polygon of ${place.points.length} points`;
    case "circle":
      return `Circle of ${place.radiusKm} km around ${formatPoint(place.centre)}`;
    case "geocode":
      return `${place.valueName} ${place.value}`;
  }
}
