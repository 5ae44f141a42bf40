/** The headline: where is the warning not on air, and why? It claims no more than the peers have reported. */

import type { Alert, CellCounts } from "../../api/types";
import { h } from "../../ui/dom";
import { count, number, time } from "../../ui/format";
import { mark } from "../../ui/parts";
import { type Tone, reasonWords } from "../../ui/words";
import type { Situation } from "./load";
import { countNodes } from "./nodes";

type Verdict = [tone: Tone, headline: string, why: string];

function share(part: number, whole: number): string {
  if (part < whole) return `${number(part)} of ${count(whole, "cell")}`;
  return whole === 1 ? "its one cell" : `all ${count(whole, "cell")}`;
}

/** The commonest first. Several come with their counts, unless the texts differ so that those do not add up. */
function reasons(alert: Alert, failed: number): string {
  const cells = new Map<string, number>();
  for (const [reason, n] of alert.broadcasts.flatMap((broadcast) =>
    Object.entries(broadcast.failure_reasons),
  )) {
    cells.set(reason, Math.max(cells.get(reason) ?? 0, n));
  }
  const found = [...cells].sort((a, b) => b[1] - a[1]);
  const counted = found.length > 1 && found.reduce((sum, [, n]) => sum + n, 0) === failed;
  return found
    .map(([reason, n]) => ` ${reasonWords(reason)}${counted ? ` (${count(n, "cell")})` : ""}.`)
    .join("");
}

function running({ alert, cells, nodes }: Situation): Verdict {
  // A cell that stops one text may still owe another, which its worst state hides.
  const most = (of: (counts: CellCounts) => number) =>
    Math.max(of(cells), ...alert.broadcasts.map((each) => of(each.cells)));
  const wanted = most((counts) => counts.total - counts.stopped - counts.stopping);
  const pending = most((counts) => counts.pending);
  const accepted = most((counts) => counts.accepted);
  const { failed, uncertain } = cells;
  if (failed > 0 || nodes.failed) {
    const headline =
      failed > 0 ? `Not on air in ${share(failed, wanted)}` : "Not on air at nodes outside the cell database";
    const inPart = new Set(alert.broadcasts.map((broadcast) => broadcast.cells.failed)).size > 1;
    const where = nodes.failed
      ? `At ${countNodes(nodes.failed)}${inPart ? ", for at least one of its texts" : ""}.`
      : "";
    const unsure = uncertain > 0 ? ` Uncertain in ${number(uncertain)} more.` : "";
    return ["bad", headline, where + reasons(alert, failed) + unsure];
  }
  if (uncertain > 0) {
    return [
      "warn",
      `May not be on air in ${share(uncertain, wanted)}`,
      "It was sent, but no report came for these cells.",
    ];
  }
  if (pending > 0)
    return ["pending", `Not yet on air in ${share(pending, wanted)}`, "The peers have not answered yet."];
  if (accepted > 0) {
    return [
      "accepted",
      `Accepted, but not confirmed in ${share(accepted, wanted)}`,
      "The peers took it. These cells have not reported.",
    ];
  }
  // An alert to the whole network also goes to pools that have no cell in the database.
  if (wanted > 0 && alert.state !== "active") {
    const why = `The ${count(wanted, "known cell")} reported it, but not every peer has taken it. See what they answered.`;
    return ["warn", "May not be on air outside the cell database", why];
  }
  if (wanted > 0) {
    const withdrawn = cells.total - wanted;
    const rest = withdrawn > 0 ? ` It is withdrawn from ${number(withdrawn)} more.` : "";
    return ["good", `On air in ${share(wanted, wanted)}`, `Each has reported that it broadcasts.${rest}`];
  }
  const tone = alert.state === "failed" ? "bad" : "warn";
  return [
    tone,
    "Not known to be on air",
    "It has no running cell in the cell database. See what the peers answered.",
  ];
}

function judge(situation: Situation): Verdict {
  const { alert, cells } = situation;
  switch (alert.state) {
    case "held":
      return [
        "warn",
        "Not on air: it awaits approval",
        "cbcd sends none of it until an operator approves it.",
      ];
    case "suspended":
      return [
        "warn",
        "Suspended: it may or may not be on air",
        "It comes from a backup. Ask its sender, then resume or stop it.",
      ];
    case "scheduled": {
      const [start] = alert.broadcasts.flatMap((broadcast) => broadcast.effective ?? []).sort();
      return [
        "pending",
        `Not on air yet${start ? `: it starts at ${time(start)}` : ""}`,
        `It will go to ${count(cells.total, "cell")}.`,
      ];
    }
    case "stopping": {
      const where = cells.stopping > 0 ? ` in ${share(cells.stopping, cells.total)}` : "";
      return ["warn", `Stopping: it may still be on air${where}`, "The stop is not confirmed yet."];
    }
    case "stopped":
    case "expired": {
      const why = alert.broadcasts.length === 0 ? "cbcd sent none of it." : "It has ended.";
      return ["off", alert.state === "stopped" ? "Stopped" : "Expired", why];
    }
    default:
      return running(situation);
  }
}

export function verdict(situation: Situation): HTMLElement {
  const [tone, headline, why] = judge(situation);
  const { alert } = situation;
  const lingering = alert.ending.length > 0 && "An earlier version may still be on air.";
  const waiting = alert.held && alert.state !== "held" && "An update awaits approval.";
  return h(
    "div",
    { class: `verdict ${tone}` },
    mark(tone),
    h(
      "div",
      null,
      h("h2", null, headline),
      h(
        "p",
        null,
        why,
        [lingering, waiting].map((words) => words && h("strong", null, " ", words)),
      ),
    ),
  );
}
