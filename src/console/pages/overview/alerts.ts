import { alertTitle } from "../../actions/summary";
import type { Alert, Broadcast } from "../../api/types";
import { alertLink } from "../../page";
import { type Child, h } from "../../ui/dom";
import { count, some, time } from "../../ui/format";
import { alertBadge, cellBar, empty, note, radioBars, statusTag } from "../../ui/parts";
import { alertLook, reasonWords } from "../../ui/words";

/** The broadcasts of an alert overlap, so their counts cannot be added. The worst stands for all. */
function worstOf(broadcasts: Broadcast[]): Broadcast | undefined {
  const missing = ({ cells }: Broadcast) => cells.total - cells.stopped - cells.broadcasting;
  return [...broadcasts].sort((a, b) => b.cells.failed - a.cells.failed || missing(b) - missing(a))[0];
}

function failures(broadcast: Broadcast): Child {
  const reasons = Object.entries(broadcast.failure_reasons);
  const nodes = broadcast.failed_nodes;
  if (reasons.length === 0 && nodes.length === 0) return null;
  // An identity is not broken at its hyphens.
  const named = some(nodes)
    .split(/( )/)
    .map((word) => (word === " " ? word : h("span", { class: "unbroken" }, word)));
  return note(
    "bad",
    h("strong", null, "Not on air", nodes.length > 0 && [" at ", named]),
    reasons.map(([reason, cells]) => h("p", null, `${reasonWords(reason)} (${count(cells, "cell")})`)),
  );
}

function card(alert: Alert): HTMLElement {
  const contents = alert.broadcasts.length > 0 ? alert.broadcasts : (alert.held?.infos ?? alert.ending);
  const first = contents[0];
  const worst = worstOf(alert.broadcasts) ?? worstOf(alert.ending);
  const differ = new Set(alert.broadcasts.map((each) => JSON.stringify(each.radios))).size > 1;
  const facts = [
    alert.sender,
    time(alert.created_at),
    first?.whole_network && "whole network",
    some([...new Set(contents.map((each) => each.language))], 6),
    differ && `counts are of the worst of ${alert.broadcasts.length} broadcasts`,
  ];
  return h(
    "article",
    { class: `alert-card ${alertLook(alert).tone}` },
    h(
      "div",
      { class: "row" },
      statusTag(alert),
      h("h3", null, h("a", { href: alertLink(alert.id) }, alertTitle(alert))),
      alertBadge(alert),
    ),
    first?.text && h("p", { class: "alert-card-text", dir: "auto" }, first.text),
    worst && [failures(worst), radioBars(worst) ?? cellBar(worst.cells)],
    alert.held &&
      note("warn", `A message from ${alert.held.client} is not sent until an operator approves it.`),
    alert.state === "suspended" &&
      note("warn", "Restored from a backup. It may be on air: resume it or stop it."),
    h("small", null, facts.filter(Boolean).join(" · ")),
  );
}

const MOST_CARDS = 100;

export function alertCards(alerts: Alert[]): Child {
  if (alerts.length === 0) return empty("No alert is on air or waiting.");
  const hidden = alerts.length - MOST_CARDS;
  return [alerts.slice(0, MOST_CARDS).map(card), hidden > 0 && empty(`And ${count(hidden, "more alert")}.`)];
}
