import * as L from "leaflet";
import { type Frame, metresPerPixel } from "./surface";
import { MARK_STATES } from "./symbols";
import type { Bin, MapCell, MapView, MarkState } from "./types";

/** A symbol on the screen, and what it stands for. */
export interface Mark {
  at: L.Point;
  radius: number;
  state: MarkState;
  subject: Bin | MapCell;
}

/** One such cell shows among thousands that are well. */
const TROUBLE: readonly MarkState[] = ["stopping", "uncertain", "failed"];

function binMarks({ map, rem }: Frame, bins: Bin[]): Mark[] {
  const most = bins.reduce((sofar, bin) => Math.max(sofar, bin.cells.total), 30);
  return bins.flatMap((bin) => {
    const at = map.latLngToContainerPoint([bin.lat, bin.lon]);
    const count = (state: MarkState) => bin.cells[state] ?? 0;
    const present = MARK_STATES.filter(count);
    const commonest = [...present].sort((a, b) => count(b) - count(a))[0];
    return present
      .filter((state) => state === commonest || TROUBLE.includes(state))
      .map((state) => {
        const radius = TROUBLE.includes(state)
          ? Math.min(0.26 + 0.04 * Math.log10(count(state)), 0.36)
          : 0.13 + 0.27 * (bin.cells.total / most) ** 0.35;
        return { at, radius: radius * rem, state, subject: bin };
      });
  });
}

/** Canvas angles start in the east, azimuths in the north. */
function angle(azimuth: number): number {
  return ((azimuth - 90) * Math.PI) / 180;
}

function coverage({ map }: Frame, cell: MapCell) {
  return {
    site: map.latLngToContainerPoint([cell.lat, cell.lon]),
    reach: cell.range_m / metresPerPixel(map, cell.lat),
    width: cell.azimuth == null ? 360 : (cell.beamwidth ?? 360),
  };
}

/** A sector's symbol stands inside the sector, so that a site's cells part as the view comes closer. */
function cellMark(frame: Frame, cell: MapCell): Mark {
  const { site, reach, width } = coverage(frame, cell);
  const away = width < 360 && reach > frame.rem * 0.6 ? Math.min(reach * 0.55, frame.rem * 1.4) : 0;
  const towards = angle(cell.azimuth ?? 0);
  return {
    at: site.add(L.point(Math.cos(towards), Math.sin(towards)).multiplyBy(away)),
    radius: frame.rem * (TROUBLE.includes(cell.state) ? 0.3 : 0.24),
    state: cell.state,
    subject: cell,
  };
}

function paintSectors(frame: Frame, cells: MapCell[]): void {
  const { pen, palette, rem, size } = frame;
  const shapes = cells
    .map((cell) => ({ cell, ...coverage(frame, cell) }))
    .filter(({ reach }) => reach > rem * 0.6);
  // Coverage that overlaps many times over would hide the symbols. Spokes then show only the directions.
  const covered = shapes.reduce((sum, { reach, width }) => sum + (Math.PI * reach ** 2 * width) / 360, 0);
  const crowded = covered > 2 * size.x * size.y && shapes.length > 9;
  if (crowded && shapes.length * (rem * 4) ** 2 > size.x * size.y * 3) return;
  pen.lineWidth = 1;
  for (const { cell, site, reach, width } of shapes) {
    const middle = cell.azimuth ?? 0;
    pen.fillStyle = pen.strokeStyle = palette.colour(cell.state);
    pen.beginPath();
    if (!crowded) {
      if (width < 360) pen.moveTo(site.x, site.y);
      pen.arc(site.x, site.y, reach, angle(middle - width / 2), angle(middle + width / 2));
      pen.closePath();
    } else if (width < 360) {
      pen.moveTo(site.x, site.y);
      pen.lineTo(site.x + rem * Math.cos(angle(middle)), site.y + rem * Math.sin(angle(middle)));
    }
    pen.globalAlpha = cell.state === "failed" ? 0.16 : 0.07;
    pen.fill();
    pen.globalAlpha = cell.state === "failed" ? 0.6 : 0.25;
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

/** Returns the marks, the topmost last. `between` paints over the cells that are well and under the others. */
export function paintCells(frame: Frame, view: MapView, between: () => void): Mark[] {
  const { pen, palette, rem } = frame;
  const marks = view.cells?.map((cell) => cellMark(frame, cell)) ?? binMarks(frame, view.bins);
  marks.sort((a, b) => MARK_STATES.indexOf(a.state) - MARK_STATES.indexOf(b.state));
  const troubled = marks.filter((mark) => TROUBLE.includes(mark.state));
  const draw = ({ state, at, radius }: Mark) => palette.symbol(pen, state, at.x, at.y, radius);
  paintSectors(frame, view.cells ?? []);
  // A field of dots steps back, and a few failures in it glow, to be seen from across a room.
  pen.globalAlpha = marks.length > 300 ? 0.6 : 1;
  marks.slice(0, marks.length - troubled.length).forEach(draw);
  pen.globalAlpha = 1;
  between();
  if (!view.cells && troubled.length * 10 < marks.length) {
    for (const { state, at } of troubled) {
      pen.beginPath();
      pen.arc(at.x, at.y, rem * 0.85, 0, 2 * Math.PI);
      pen.fillStyle = palette.colour(state);
      pen.globalAlpha = 0.3;
      pen.fill();
    }
    pen.globalAlpha = 1;
  }
  troubled.forEach(draw);
  return marks;
}

/** Sites as grey specks: without tiles, they are what shows towns and coasts. */
export function paintSites(frame: Frame, view: MapView): void {
  const { map, pen, palette, rem } = frame;
  const most = view.bins.reduce((sofar, bin) => Math.max(sofar, bin.cells.total), 30);
  pen.fillStyle = palette.colour("site");
  for (const place of view.cells ?? view.bins) {
    const { x, y } = map.latLngToContainerPoint([place.lat, place.lon]);
    pen.beginPath();
    pen.arc(
      x,
      y,
      rem * ("cell" in place ? 0.15 : 0.07 + 0.2 * (place.cells.total / most) ** 0.35),
      0,
      2 * Math.PI,
    );
    pen.fill();
  }
}

/** Of marks in one place, the topmost. */
export function nearestMark(marks: Mark[], point: L.Point, within: number): Mark | undefined {
  let best: Mark | undefined;
  for (const mark of marks) {
    if (mark.at.distanceTo(point) <= (best?.at.distanceTo(point) ?? within)) best = mark;
  }
  return best;
}

export function paintRing({ map, pen, palette, rem }: Frame, place: L.LatLng): void {
  const { x, y } = map.latLngToContainerPoint(place);
  pen.beginPath();
  pen.arc(x, y, rem * 2.3, 0, 2 * Math.PI);
  pen.lineWidth = rem * 0.12;
  pen.strokeStyle = palette.colour("text");
  pen.stroke();
}
