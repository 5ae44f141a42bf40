import type { Client } from "./client";
import type { Alert, AlertState } from "./types";

/** The states of an alert that has not ended, those that most need an operator first. */
export const LIVE_STATES: readonly AlertState[] = [
  "failed",
  "uncertain",
  "partial",
  "held",
  "suspended",
  "stopping",
  "starting",
  "active",
  "scheduled",
];

export function isLive(alert: Alert): boolean {
  return LIVE_STATES.includes(alert.state);
}

/** Every alert that has not ended, in the order of LIVE_STATES and then the newest first. */
export async function liveAlerts(api: Client, signal?: AbortSignal): Promise<Alert[]> {
  const alerts = await api.all<Alert>("alerts", { state: "current" }, signal);
  return alerts.sort((a, b) => LIVE_STATES.indexOf(a.state) - LIVE_STATES.indexOf(b.state));
}
