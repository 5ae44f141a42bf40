import type { CellState } from "../api/types";

/** West, south, east, north. */
export type Box = [number, number, number, number];

/** A cell's state in an alert, `held` where only a held message names it, or its health on the network's map. */
export type MarkState = CellState | "held" | "ok";

export type Counts = Partial<Record<MarkState, number>> & { total: number };

export interface Bin {
  lat: number;
  lon: number;
  bounds: Box;
  cells: Counts;
}

export interface MapCell {
  cell: string;
  node: string;
  radio: string;
  name?: string | null;
  lat: number;
  lon: number;
  azimuth?: number | null;
  beamwidth?: number | null;
  range_m: number;
  state: MarkState;
  reason?: string | null;
  cause?: string;
}

export interface MapView {
  bounds: Box | null;
  total: number;
  bins: Bin[];
  cells: MapCell[] | null;
}

export interface Area {
  geometry: GeoJSON.Geometry;
  kind: "area" | "held" | "ended";
}

export type Outlines = GeoJSON.FeatureCollection<GeoJSON.Geometry, { code: string; name?: string | null }>;
