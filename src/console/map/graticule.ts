import { type Frame, letter, metresPerPixel } from "./surface";

/** The largest of 1, 2 or 5 times a power of ten that does not exceed `most`. */
function roundStep(most: number): number {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, n) => (first + n) * step);
}

function degrees(value: number, step: number, positive: string, negative: string): string {
  const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return `${Math.abs(value).toFixed(digits)}°${value > 0 ? positive : value < 0 ? negative : ""}`;
}

function grid({ map, size, rem }: Frame) {
  const view = map.getBounds();
  const step = roundStep(((view.getEast() - view.getWest()) / size.x) * rem * 16);
  return {
    meridians: multiples(step, view.getWest(), view.getEast()).map((lon) => ({
      at: map.latLngToContainerPoint([0, lon]).x,
      label: degrees(lon - 360 * Math.round(lon / 360), step, "E", "W"),
    })),
    parallels: multiples(step, Math.max(view.getSouth(), -85), Math.min(view.getNorth(), 85)).map((lat) => ({
      at: map.latLngToContainerPoint([lat, 0]).y,
      label: degrees(lat, step, "N", "S"),
    })),
  };
}

export function paintGraticule(frame: Frame): void {
  const { pen, palette, size } = frame;
  const { meridians, parallels } = grid(frame);
  pen.fillStyle = palette.colour("grid");
  for (const { at } of meridians) pen.fillRect(at, 0, 1, size.y);
  for (const { at } of parallels) pen.fillRect(0, at, size.x, 1);
}

/** The graticule's degrees and the scale bar. Leaflet's own bar writes HTML, which the page's policy forbids. */
export function paintMargins(frame: Frame): void {
  const { map, pen, size, rem } = frame;
  const { meridians, parallels } = grid(frame);
  pen.font = `${rem * 0.7}px system-ui, sans-serif`;
  pen.textAlign = "left";
  for (const { at, label } of meridians) letter(frame, label, at + rem * 0.3, rem, "faint");
  for (const { at, label } of parallels) {
    if (at > rem * 2.5 && at < size.y - rem * 2.5) letter(frame, label, rem * 0.3, at - rem * 0.3, "faint");
  }

  const perPixel = metresPerPixel(map, map.getCenter().lat);
  const metres = roundStep(perPixel * rem * 9);
  const [x, y, length] = [rem * 0.8, size.y - rem * 0.8, metres / perPixel];
  pen.font = `${rem * 0.8}px system-ui, sans-serif`;
  letter(frame, metres < 1000 ? `${metres} m` : `${metres / 1000} km`, x + rem * 0.4, y - rem * 0.35, "text");
  pen.fillRect(x, y, length, 2);
  for (const end of [x, x + length - 2]) pen.fillRect(end, y - rem * 0.4, 2, rem * 0.4);
}
