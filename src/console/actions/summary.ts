/** What a confirmation shows of the alerts that it concerns. */

import type { Alert, Broadcast, Held, HeldInfo } from "../api/types";
import { type Child, h } from "../ui/dom";
import { count, time } from "../ui/format";
import { handset, languageWords } from "../ui/handset";
import { alertBadge, statusTag } from "../ui/parts";
import { levelWords } from "../ui/words";

export function alertPath(id: string, below = ""): string {
  return `alerts/${encodeURIComponent(id)}${below}`;
}

export function contentsOf(alert: Alert): (Broadcast | HeldInfo)[] {
  return [alert.broadcasts, alert.held?.infos ?? [], alert.ending].find((list) => list.length > 0) ?? [];
}

export function alertTitle(alert: Alert): string {
  const levels = new Set(contentsOf(alert).map((content) => levelWords(content.level)));
  return levels.size > 0 ? `${[...levels].join(", ")} alert` : "Alert";
}

function reach({ cells, whole_network }: Broadcast | HeldInfo): string {
  const words = count(typeof cells === "number" ? cells : cells.total - cells.stopped, "cell");
  return whole_network ? `the whole network, ${words}` : words;
}

export function timing(content: Broadcast | HeldInfo): string {
  const { effective, expires, repetition_period_s: period } = content;
  const repeats = period > 0 ? `every ${period} s` : "once";
  const from = effective && new Date(effective) > new Date() ? ` from ${time(effective)}` : "";
  const times = "number_of_broadcasts" in content ? content.number_of_broadcasts : 0;
  const end = expires
    ? ` until ${time(expires)}`
    : times > 0
      ? `, ${count(times, "time")}`
      : ", with no expiry";
  return period > 0 ? repeats + from + end : repeats + from;
}

export function alertSummary(alert: Alert): HTMLElement {
  return h(
    "div",
    { class: "action-subject" },
    h("div", { class: "row" }, statusTag(alert), h("strong", null, alertTitle(alert)), alertBadge(alert)),
    contentsOf(alert).map((content) => [
      h("p", { class: "action-text", dir: "auto" }, content.text),
      h("small", null, `${languageWords(content.language)} · ${reach(content)}`),
    ]),
    h("small", null, `From ${alert.sender} · ${alert.identifier}`),
  );
}

/** Each text in full, with where and when it would go. */
export function heldHandsets(alert: Alert, held: Held): Child {
  const drill = alert.status !== "Actual";
  return held.infos.map((info) => handset({ ...info, drill, caption: `${reach(info)} · ${timing(info)}` }));
}
