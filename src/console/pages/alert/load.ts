import { alertPath } from "../../actions/summary";
import type { Client } from "../../api/client";
import type { Alert, AuditEvent, CellCounts, CellState, List } from "../../api/types";
import type { Area, MapView } from "../../map/types";

export interface AlertNode {
  node: string;
  radio: string;
  name: string | null;
  /** Null for a node that the cell database lacks. */
  lat: number | null;
  lon: number | null;
  peer: string | null;
  cells: number;
  total: number;
  reasons: Record<string, number>;
  cause?: string;
}

export type NodeList = List<AlertNode> & { total: number };

export interface Situation {
  alert: Alert;
  /** Each cell once, at its worst state over the broadcasts. */
  cells: CellCounts;
  nodes: Partial<Record<DoubtfulState, NodeList>>;
}

export const DOUBTFUL_STATES = ["failed", "uncertain", "stopping"] as const;
export type DoubtfulState = (typeof DOUBTFUL_STATES)[number];

async function countCells(api: Client, alert: Alert, signal: AbortSignal): Promise<CellCounts> {
  const [first, second] = alert.broadcasts;
  if (first && !second) return first.cells;
  const counts = {
    total: 0,
    pending: 0,
    accepted: 0,
    broadcasting: 0,
    failed: 0,
    uncertain: 0,
    stopping: 0,
    stopped: 0,
  };
  if (!first) return counts;
  // Languages share cells, so their counts cannot be added.
  const { bins } = await api.get<MapView>(
    alertPath(alert.id, "/map"),
    { columns: 1, rows: 1, limit: 1 },
    signal,
  );
  for (const state of Object.keys(counts).filter((key) => key !== "total") as CellState[]) {
    counts[state] = bins.reduce((sum, bin) => sum + (bin.cells[state] ?? 0), 0);
    counts.total += counts[state];
  }
  return counts;
}

export async function loadSituation(
  api: Client,
  alert: Alert,
  nodeLimit: number,
  signal: AbortSignal,
): Promise<Situation> {
  const nodes: Situation["nodes"] = {};
  const present = (state: DoubtfulState) =>
    [...alert.broadcasts, ...alert.ending].some(
      (broadcast) => broadcast.cells[state] > 0 || (state === "failed" && broadcast.failed_nodes.length > 0),
    );
  const lists = DOUBTFUL_STATES.filter(present).map((state) =>
    api
      .get<NodeList>(alertPath(alert.id, "/nodes"), { state, limit: nodeLimit }, signal)
      .then((list) => [state, list] as const),
  );
  const [cells, found] = await Promise.all([countCells(api, alert, signal), Promise.all(lists)]);
  for (const [state, list] of found) if (list.total > 0) nodes[state] = list;
  return { alert, cells, nodes };
}

type AreaFeatures = GeoJSON.FeatureCollection<GeoJSON.Geometry | null, { kind: string; ended?: boolean }>;

export async function loadAreas(api: Client, id: string, signal: AbortSignal): Promise<Area[]> {
  const { features } = await api.get<AreaFeatures>(alertPath(id, "/geojson"), { limit: 1 }, signal);
  const areas = features.flatMap(({ geometry, properties: { kind, ended } }): Area[] => {
    if (!geometry || kind === "failed_cell") return [];
    return [{ geometry, kind: kind === "held_area" ? "held" : ended ? "ended" : "area" }];
  });
  // Each language has its own copy of the shape.
  return [...new Map(areas.map((area) => [JSON.stringify(area), area])).values()];
}

export function loadEvents(
  api: Client,
  id: string,
  limit: number,
  signal: AbortSignal,
): Promise<List<AuditEvent>> {
  return api.get(alertPath(id, "/events"), { order: "desc", limit }, signal);
}
