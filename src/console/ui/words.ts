/** Plain words for the API's codes. A code that is not known here is shown as it is. */

import type { Alert, AlertState, AuditEvent, CellState } from "../api/types";
import { sentence } from "./format";

/** A colour and a shape: dot, ring, hollow, diamond, cross and square. */
export type Tone = "good" | "accepted" | "pending" | "warn" | "bad" | "off";

export const CELL_STATES: Record<CellState, { word: string; tone: Tone }> = {
  failed: { word: "Failed", tone: "bad" },
  uncertain: { word: "Uncertain", tone: "warn" },
  pending: { word: "Pending", tone: "pending" },
  accepted: { word: "Accepted", tone: "accepted" },
  broadcasting: { word: "On air", tone: "good" },
  stopping: { word: "Stopping", tone: "warn" },
  stopped: { word: "Stopped", tone: "off" },
};

const ALERT_STATES: Record<AlertState, { word: string; tone: Tone }> = {
  held: { word: "Awaits approval", tone: "warn" },
  suspended: { word: "Suspended", tone: "warn" },
  scheduled: { word: "Scheduled", tone: "pending" },
  starting: { word: "Starting", tone: "pending" },
  active: { word: "Active", tone: "good" },
  partial: { word: "Partial", tone: "bad" },
  uncertain: { word: "Uncertain", tone: "warn" },
  failed: { word: "Failed", tone: "bad" },
  stopping: { word: "Stopping", tone: "warn" },
  stopped: { word: "Stopped", tone: "off" },
  expired: { word: "Expired", tone: "off" },
};

/** cbcd calls an alert active once the peers have it, but green is for what the nodes have reported. */
export function alertLook({ state, broadcasts }: Alert): { word: string; tone: Tone } {
  const unreported = state === "active" && broadcasts.some(({ cells }) => cells.accepted > 0);
  return unreported ? { word: "Active, not confirmed", tone: "accepted" } : ALERT_STATES[state];
}

const NODES: Record<string, string> = { lte: "eNB", nr: "gNB", umts: "service area", gsm: "GSM cell" };

const RADIOS: Record<string, string> = { lte: "4G LTE", nr: "5G NR", umts: "3G UMTS", gsm: "2G GSM" };

const REASONS: Record<string, string> = {
  empty_area: "The node reports no broadcast",
  not_scheduled: "The node left the cell out",
  unknown_tracking_area: "The peer does not know the tracking area",
  rejected: "The peer refused the request",
  cell_failure: "The cell reported a failure",
  displaced: "A newer ETWS warning holds the cell",
  peer_down: "No peer is connected",
  no_route: "No peer serves the area",
};

const ALARMS: Record<string, string> = {
  request_rejected: "A peer refused a request",
  peer_down: "A peer is not connected",
  store_failure: "The store cannot be written",
  serials_exhausted: "No serial number is left",
  alert_held: "An alert waits for an operator",
  broadcast_empty_area: "Nodes are not broadcasting",
  not_scheduled: "Cells were left out",
  unknown_tracking_area: "A tracking area is unknown",
  no_route: "No peer serves some cells",
  cell_failure: "Cells have failed",
  response_timeout: "A peer did not answer",
  stop_unconfirmed: "A stop is not confirmed",
  protocol_error: "Protocol error",
};

export function radioWords(radio: string): string {
  return RADIOS[radio] ?? radio.toUpperCase();
}

/** What a node of that radio is called. */
export function nodeWord(radio: string): string {
  return NODES[radio.toLowerCase()] ?? "node";
}

export function reasonWords(reason: string): string {
  return REASONS[reason] ?? sentence(reason);
}

/** What a BSC or an RNC said, to follow a reason. */
export function causeWords(cause?: string): string {
  return cause
    ? `: ${cause.replaceAll("_", " ").replace(/\b(bsc|rnc|cn|drx|lai|lac)\b/g, (word) => word.toUpperCase())}`
    : "";
}

export function alarmWords(kind: string): string {
  return ALARMS[kind] ?? sentence(kind);
}

export function levelWords(level: string): string {
  return sentence(level).replace(/^(etws|eu|amber)(?![a-z])/i, (word) => word.toUpperCase());
}

export function eventWords(event: AuditEvent): string {
  const subject = event.subject ?? "";
  if (event.type === "state_changed") return `Alert is ${subject}`;
  if (event.type === "alarm_raised") return `Alarm: ${alarmWords(subject)}`;
  if (event.type === "alarm_cleared") return `Cleared: ${alarmWords(subject)}`;
  if (event.type === "refused") return `Request refused (${subject})`;
  return subject ? `${sentence(event.type)}: ${subject}` : sentence(event.type);
}
