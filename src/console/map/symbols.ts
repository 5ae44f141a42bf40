import type { MarkState } from "./types";

type Pen = CanvasRenderingContext2D;

/** In the order of drawing, so that nothing hides a failure. */
export const MARK_STATES: readonly MarkState[] = [
  "stopped",
  "held",
  "ok",
  "broadcasting",
  "accepted",
  "pending",
  "stopping",
  "uncertain",
  "failed",
];

function polygon(pen: Pen, x: number, y: number, r: number, corners: [number, number][]): void {
  for (const [dx, dy] of corners) pen.lineTo(x + dx * r, y + dy * r);
  pen.closePath();
}

function trace(pen: Pen, state: MarkState, x: number, y: number, r: number): "fill" | "stroke" {
  switch (state) {
    case "ok":
    case "broadcasting":
      pen.arc(x, y, r, 0, 2 * Math.PI);
      return "fill";
    case "accepted":
      pen.arc(x, y, r * 0.85, 0, 2 * Math.PI);
      return "stroke";
    case "pending":
      for (let turn = 0; turn < 2 * Math.PI; turn += Math.PI / 3) {
        pen.moveTo(x + r * Math.cos(turn), y + r * Math.sin(turn));
        pen.arc(x, y, r, turn, turn + 0.2);
      }
      return "stroke";
    case "held":
    case "stopped":
      pen.rect(x - r * 0.75, y - r * 0.75, r * 1.5, r * 1.5);
      return state === "held" ? "stroke" : "fill";
    case "stopping":
      polygon(pen, x, y, r * 1.15, [
        [-1, -0.8],
        [1, -0.8],
        [0, 1],
      ]);
      return "fill";
    case "uncertain":
      polygon(pen, x, y, r * 1.3, [
        [0, -1],
        [1, 0],
        [0, 1],
        [-1, 0],
      ]);
      return "fill";
    case "failed":
      for (const side of [-r, r]) {
        pen.moveTo(x - side, y - r);
        pen.lineTo(x + side, y + r);
      }
      return "stroke";
  }
}

/** Draws in the colours of the style sheet's `--map-*` properties. */
export class Palette {
  private readonly colours = new Map<string, string>();

  constructor(private readonly element: HTMLElement) {}

  colour(name: string): string {
    // Empty until the element is in the document.
    const colour =
      this.colours.get(name) || getComputedStyle(this.element).getPropertyValue(`--map-${name}`).trim();
    this.colours.set(name, colour);
    return colour;
  }

  symbol(pen: Pen, state: MarkState, x: number, y: number, radius: number): void {
    pen.beginPath();
    const how = trace(pen, state, x, y, radius);
    const width = Math.max(1, radius * (state === "failed" ? 0.55 : 0.36));
    pen.lineCap = "round";
    if (state === "failed" || state === "uncertain") {
      pen.strokeStyle = this.colour("ground");
      pen.lineWidth = width + radius * 0.7;
      pen.stroke();
    }
    pen.lineWidth = width;
    pen[how === "fill" ? "fillStyle" : "strokeStyle"] = this.colour(state);
    if (how === "fill") pen.fill();
    else pen.stroke();
  }
}
