/** The panels beside the map: cells, peers, texts and the timeline. */

import { heldHandsets, timing } from "../../actions/summary";
import { isLive } from "../../api/alerts";
import type { Alert, AuditEvent, Broadcast, List } from "../../api/types";
import { type Child, h } from "../../ui/dom";
import { count, sentence, some, time } from "../../ui/format";
import { handset } from "../../ui/handset";
import { badge, cellBar, empty, note, panel, radioBars } from "../../ui/parts";
import { type Tone, eventWords } from "../../ui/words";
import type { Situation } from "./load";

/** The worst first. */
const PEER_TONES: Record<string, Tone> = {
  rejected: "bad",
  uncertain: "warn",
  stopping: "warn",
  pending: "pending",
  accepted: "accepted",
  stopped: "off",
};

function countsDiffer({ broadcasts }: Alert): boolean {
  return new Set(broadcasts.map(({ radios }) => JSON.stringify(radios))).size > 1;
}

export function cellsPanel({ alert, cells }: Situation): Child {
  // Where the texts differ, each shows its own radios.
  const [first] = countsDiffer(alert) ? [] : alert.broadcasts;
  return cells.total > 0 && panel(count(cells.total, "cell"), cellBar(cells), first && radioBars(first));
}

export function peersPanel(alert: Alert): Child {
  const rank = (state: string) => Object.keys(PEER_TONES).indexOf(state);
  const answers = alert.broadcasts.flatMap((broadcast) => broadcast.peers);
  answers.sort(
    (a, b) => rank(a.state) - rank(b.state) || a.name.localeCompare(b.name, "en", { numeric: true }),
  );
  const worst = answers.filter(
    (peer, index) => answers.findIndex(({ name }) => name === peer.name) === index,
  );
  const rows = worst.map(({ name, state, cause, detail }) =>
    h(
      "li",
      { class: "row spread" },
      h("span", null, name),
      badge(PEER_TONES[state] ?? "warn", sentence(state)),
      state === "rejected" && h("small", { class: "peer-cause" }, detail ?? sentence(cause ?? "")),
    ),
  );
  return rows.length > 0 && panel("Peers' answers", h("ul", { class: "alert-peers" }, rows));
}

function broadcastText(alert: Alert, broadcast: Broadcast, withCells: boolean): HTMLElement {
  const { message_id, serial_number, pages, whole_network } = broadcast;
  const repeats = isLive(alert) && alert.state !== "stopping" && !alert.ending.includes(broadcast);
  const caption = count(pages, "page") + (whole_network ? " · whole network" : "");
  return h(
    "div",
    { class: "alert-text" },
    handset({ ...broadcast, drill: alert.status !== "Actual", caption }),
    h(
      "small",
      null,
      repeats && [sentence(timing(broadcast)), h("br")],
      `Message ${message_id} · serial ${serial_number}`,
    ),
    withCells && (radioBars(broadcast) ?? cellBar(broadcast.cells)),
  );
}

export function textPanels(alert: Alert): Child {
  const { held, broadcasts, ending, notices } = alert;
  const differ = countsDiffer(alert);
  const stack = (title: string, ...children: Child[]) => panel(title, h("div", { class: "stack" }, children));
  return [
    held && stack("Awaits approval", heldHandsets(alert, held)),
    notices.length > 0 &&
      stack(
        "Notices",
        notices.map(({ code, detail }) => note("warn", detail, " ", h("code", null, code))),
      ),
    broadcasts.length > 0 &&
      stack(
        "On a handset",
        broadcasts.map((each) => broadcastText(alert, each, differ)),
      ),
    ending.length > 0 &&
      stack(
        "Replaced, not yet stopped",
        ending.map((each) => broadcastText(alert, each, true)),
      ),
  ];
}

function eventRow(event: AuditEvent): HTMLElement {
  const who = event.client ? `by ${event.client}` : event.peer;
  const more = [who, event.detail || some(event.objects)].filter(Boolean).join(" · ");
  return h(
    "li",
    null,
    h("time", { datetime: event.time }, time(event.time)),
    h("div", null, h("div", null, eventWords(event)), more && h("small", { title: more }, more)),
  );
}

export function timelinePanel({ items, next }: List<AuditEvent>, more?: () => void): HTMLElement {
  return panel(
    "Timeline",
    items.length > 0 ? h("ol", { class: "timeline" }, items.map(eventRow)) : empty("Nothing is recorded."),
    next !== null && more && h("button", { type: "button", onclick: more }, "Show earlier"),
  );
}
