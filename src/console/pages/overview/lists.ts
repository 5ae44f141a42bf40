import type { Alarm, AuditEvent, Peer } from "../../api/types";
import { alertLink } from "../../page";
import { type Child, h } from "../../ui/dom";
import { sentence, some, time } from "../../ui/format";
import { badge, empty } from "../../ui/parts";
import { type Tone, alarmWords, eventWords, radioWords } from "../../ui/words";

const SEVERITIES: Record<Alarm["severity"], { rank: number; tone: Tone }> = {
  critical: { rank: 0, tone: "bad" },
  major: { rank: 1, tone: "warn" },
  minor: { rank: 2, tone: "pending" },
};

function entry(
  lead: Child,
  words: string,
  alert: string | null,
  key: string,
  facts: (string | null)[],
): Child {
  return h(
    "li",
    null,
    lead,
    h(
      "div",
      null,
      alert ? h("a", { href: alertLink(alert), "data-key": key }, words) : words,
      " ",
      h("small", null, [...new Set(facts)].filter(Boolean).join(" · ")),
    ),
  );
}

function peerRow(peers: Peer[], label: Child): HTMLElement {
  const down = peers.filter((peer) => peer.state !== "up");
  const up = peers.filter((peer) => peer.state === "up");
  return h(
    "div",
    { class: "row" },
    label,
    down.map((peer) => badge("bad", `${peer.name} down`)),
    up.map((peer) => badge("good", `${peer.name} up`)),
  );
}

export function peerList(peers: Peer[]): Child {
  if (peers.length === 0) return empty("No peer is configured, so nothing can go on air.");
  const radios = [...new Set(peers.map((peer) => peer.radio))];
  const rows = radios.map((radio) =>
    peerRow(
      peers.filter((peer) => peer.radio === radio),
      radios.length > 1 && h("small", null, radioWords(radio)),
    ),
  );
  return h("div", { class: "stack" }, rows);
}

export function alarmList(alarms: Alarm[]): Child {
  if (alarms.length === 0) return empty("No alarm is raised.");
  const sorted = [...alarms].sort((a, b) => SEVERITIES[a.severity].rank - SEVERITIES[b.severity].rank);
  const entries = sorted.map(({ kind, severity, alert, peer, objects, detail, raised_at }) => {
    const facts = [time(raised_at), peer, objects.length > 0 ? some(objects) : detail];
    const lead = badge(SEVERITIES[severity].tone, sentence(severity));
    return entry(lead, alarmWords(kind), alert, `${kind} ${alert} ${peer}`, facts);
  });
  return h("ul", { class: "entries" }, entries);
}

export function historyList(events: AuditEvent[]): Child {
  if (events.length === 0) return empty("Nothing has happened yet.");
  const entries = events.map((event) => {
    const lead = h("time", { class: "muted", datetime: event.time }, time(event.time));
    return entry(lead, eventWords(event), event.alert, String(event.id), [event.client, event.peer]);
  });
  return h("ul", { class: "entries" }, entries);
}
