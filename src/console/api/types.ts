/** The API's answers, as proto/openapi.yaml has them. Identities of cells and nodes are opaque. */

export type Role = "cbe" | "viewer" | "operator";
export type CellState =
  | "pending"
  | "accepted"
  | "broadcasting"
  | "failed"
  | "uncertain"
  | "stopping"
  | "stopped";
export type AlertState =
  | "held"
  | "suspended"
  | "scheduled"
  | "starting"
  | "active"
  | "partial"
  | "uncertain"
  | "failed"
  | "stopping"
  | "stopped"
  | "expired";
export type CellCounts = Record<CellState | "total", number>;

export interface List<Item> {
  items: Item[];
  next: string | null;
}

export interface Session {
  name: string;
  role: Role;
  nationwide: boolean;
  version: string;
  now: string;
  plmns: string[];
  local_languages: string[];
  levels: string[];
  senders: string[];
  needs_approval: boolean;
  drills_only: boolean;
  console: { title: string; tiles: null | { url: string; attribution: string; max_zoom: number } };
}

export interface Notice {
  code: string;
  detail: string;
}

interface Content {
  language: string;
  level: string;
  message_id: number;
  text: string;
  repetition_period_s: number;
  effective: string | null;
  expires: string | null;
  whole_network: boolean;
}

export interface Broadcast extends Content {
  serial_number: number;
  dcs: number | null;
  pages: number;
  number_of_broadcasts: number;
  warning_area_coordinates?: string;
  cells: CellCounts;
  radios: Record<string, CellCounts>;
  failure_reasons: Record<string, number>;
  failed_nodes: string[];
  peers: { name: string; state: string; cause: string | null; detail?: string }[];
}

export interface HeldInfo extends Content {
  cells: number;
}

export interface Held {
  client: string;
  identifier: string;
  received_at: string;
  replaces: string[];
  infos: HeldInfo[];
}

export interface Alert {
  id: string;
  sender: string;
  identifier: string;
  state: AlertState;
  status: "Actual" | "Exercise" | "System" | "Test" | "Draft";
  client: string;
  created_at: string;
  notices: Notice[];
  broadcasts: Broadcast[];
  ending: Broadcast[];
  held?: Held;
  dry_run?: boolean;
}

export interface Peer {
  name: string;
  kind: string;
  radio: string;
  pool: string;
  state: "up" | "down";
}

export interface Alarm {
  kind: string;
  severity: "critical" | "major" | "minor";
  alert: string | null;
  peer: string | null;
  objects: string[];
  detail: string;
  raised_at: string;
}

export interface AuditEvent {
  id: number;
  time: string;
  type: string;
  alert: string | null;
  client: string | null;
  remote: string | null;
  peer: string | null;
  subject: string | null;
  detail: string;
  objects: string[];
  has_message: boolean;
}
