import * as L from "leaflet";
import type { Palette } from "./symbols";

export interface Frame {
  map: L.Map;
  pen: CanvasRenderingContext2D;
  palette: Palette;
  size: L.Point;
  /** In pixels. Symbols and lettering grow with the page's type. */
  rem: number;
}

export function remPixels(): number {
  return Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
}

export function metresPerPixel(map: L.Map, lat: number): number {
  const equator = 40_075_017;
  return (equator * Math.cos((lat * Math.PI) / 180)) / 256 / 2 ** map.getZoom();
}

/** Lettering with a margin, to read over anything. */
export function letter({ pen, palette }: Frame, text: string, x: number, y: number, colour: string): void {
  pen.lineJoin = "round";
  pen.lineWidth = 4;
  pen.strokeStyle = palette.colour("ground");
  pen.strokeText(text, x, y);
  pen.fillStyle = palette.colour(colour);
  pen.fillText(text, x, y);
}

/** A canvas that covers the view, painted at most once a frame. It lies over shapes and under markers. */
export class Surface {
  private readonly canvas = document.createElement("canvas");
  private request = 0;

  constructor(
    private readonly map: L.Map,
    private readonly palette: Palette,
    private readonly paint: (frame: Frame) => void,
  ) {
    map.createPane("cells").append(this.canvas);
    map.on("move zoom viewreset resize", () => this.redraw());
    map.on("unload", () => cancelAnimationFrame(this.request));
  }

  redraw(): void {
    this.request ||= requestAnimationFrame(() => this.draw());
  }

  private draw(): void {
    this.request = 0;
    const { canvas, map, palette } = this;
    const size = map.getSize();
    const pixels = size.multiplyBy(devicePixelRatio).round();
    if (canvas.width !== pixels.x || canvas.height !== pixels.y) {
      canvas.width = pixels.x;
      canvas.height = pixels.y;
    }
    canvas.style.width = `${size.x}px`;
    canvas.style.height = `${size.y}px`;
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    const pen = canvas.getContext("2d");
    if (!pen || size.x === 0 || size.y === 0) return;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, size.x, size.y);
    this.paint({ map, pen, palette, size, rem: remPixels() });
  }
}
