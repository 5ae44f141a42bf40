import "./overview.css";

import { stopAllButton } from "../../actions/actions";
import { liveAlerts } from "../../api/alerts";
import type { Alarm, Alert, AuditEvent, List, Peer } from "../../api/types";
import { watch } from "../../api/watch";
import type { Context, Page } from "../../page";
import { type Child, fill, h } from "../../ui/dom";
import { count } from "../../ui/format";
import { empty, errorNote, mark, panel } from "../../ui/parts";
import { type Tone, alertLook } from "../../ui/words";
import { alertCards } from "./alerts";
import { alarmList, historyList, peerList } from "./lists";
import { MapPanel } from "./map-panel";

/** Cell counts change without an event. */
const POLL_MS = 3000;

/** A panel that keeps itself current. What it could not read again is marked as old. */
function livePanel<Data>(
  context: Context,
  title: string,
  load: (signal: AbortSignal) => Promise<Data>,
  render: (data: Data) => Child,
  everyMs?: number,
) {
  const fault = h("div");
  const body = h("div", { class: "overview-body" }, empty("Loading…"));
  const element = panel(title, fault, body);
  element.id = title.toLowerCase().replace(" ", "-");
  const { dispose } = watch(context.stream, {
    load,
    everyMs,
    show(data) {
      element.classList.remove("outdated");
      fill(fault);
      fill(body, render(data));
    },
    fail(error) {
      element.classList.add("outdated");
      fill(fault, errorNote(error, "Not current"));
    },
  });
  return { element, dispose };
}

function verdictOn(alerts: Alert[]): [Tone, string] {
  const are = (...states: string[]) => alerts.filter((alert) => states.includes(alert.state)).length;
  const say = (some: number) => count(some, "alert is", "alerts are");
  const hasFailed = (alert: Alert) =>
    alert.broadcasts.some((each) => each.cells.failed > 0 || each.failed_nodes.length > 0);
  const short = are("failed") + alerts.filter((each) => each.state === "partial" && hasFailed(each)).length;
  const unknown = are("partial", "uncertain", "suspended", "stopping", "starting");
  const held = alerts.filter((alert) => alert.held).length;
  if (short > 0) return ["bad", `${say(short)} missing from some cells`];
  if (held > 0) return ["warn", `${say(held)} waiting for approval`];
  if (unknown > 0) return ["warn", `${say(unknown)} not confirmed by the network`];
  const unreported = alerts.filter((alert) => alertLook(alert).tone === "accepted").length;
  if (unreported > 0) return ["accepted", `${say(unreported)} accepted, but not confirmed in every cell`];
  if (are("active") > 0) return ["good", `${say(are("active"))} active, with no failed cell`];
  if (alerts.length > 0) return ["pending", `${say(alerts.length)} scheduled`];
  return ["off", "No current alert"];
}

function networkPanels(context: Context) {
  const { api } = context;
  return [
    livePanel(context, "Peers", (signal) => api.all<Peer>("peers", {}, signal), peerList),
    livePanel(context, "Alarms", (signal) => api.all<Alarm>("alarms", {}, signal), alarmList, POLL_MS),
  ];
}

export const overviewPage: Page = (context) => {
  const { api, session } = context;
  const ownOnly = session.role === "cbe";
  const map = ownOnly ? null : new MapPanel(context);
  const verdict = h("h1", { "aria-live": "polite" }, "Overview");
  function renderAlerts(current: Alert[]): Child {
    // A drill in trouble must not push a real warning off the map.
    const alerts = [...current].sort((a, b) => Number(b.status === "Actual") - Number(a.status === "Actual"));
    const [tone, words] = verdictOn(alerts);
    if (verdict.textContent !== words) fill(verdict, mark(tone), words);
    map?.follow(alerts[0]);
    return alertCards(alerts);
  }
  const recent = async (signal: AbortSignal) =>
    (await api.get<List<AuditEvent>>("events", { order: "desc", limit: 30 }, signal)).items;

  const parts = [
    livePanel(context, "Current alerts", (signal) => liveAlerts(api, signal), renderAlerts, POLL_MS),
    ...(map ? [map, ...networkPanels(context)] : []),
    livePanel(context, "Recent history", recent, historyList),
  ];
  const element = h(
    "div",
    { class: `page overview${ownOnly ? " own-only" : ""}` },
    h("div", { class: "row spread overview-head" }, verdict, stopAllButton(context)),
    parts.map((part) => part.element),
  );
  return {
    element,
    dispose() {
      for (const part of parts) part.dispose();
    },
  };
};
