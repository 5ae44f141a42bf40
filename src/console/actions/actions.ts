import "./actions.css";
import { isLive, liveAlerts } from "../api/alerts";
import { ApiError, type Query } from "../api/client";
import type { Alert, Held } from "../api/types";
import type { Context } from "../page";
import { type Confirmation, confirmDialog } from "../ui/dialog";
import { h } from "../ui/dom";
import { count, time } from "../ui/format";
import { errorNote, note } from "../ui/parts";
import { alertPath, alertSummary, heldHandsets } from "./summary";

/** A stop never waits longer than this for the list of what it will stop. */
const LIST_PATIENCE_MS = 2500;
const ANSWER_PATIENCE_MS = 15_000;

async function order({ api }: Context, method: string, path: string, query?: Query): Promise<void> {
  try {
    await api.send(method, path, { query, signal: AbortSignal.timeout(ANSWER_PATIENCE_MS) });
  } catch (error) {
    if (error instanceof ApiError && error.status !== 0) throw error;
    throw new Error("cbcd did not answer, so this may or may not have been done. Check the alert's state.");
  }
}

function stopping(context: Context, alert: Alert): Confirmation {
  const sent = alert.broadcasts.length > 0 && alert.state !== "scheduled";
  return {
    title: alert.status === "Actual" ? "Stop this live alert?" : "Stop this drill?",
    body: [
      alertSummary(alert),
      h(
        "p",
        null,
        sent
          ? "Every cell is told to stop broadcasting it, in every language. Handsets that have shown it get no all-clear. "
          : "It will not be broadcast. ",
        sent && alert.held && "The update that awaits approval is dropped. ",
        "A stopped alert cannot be started again.",
      ),
    ],
    confirm: "Stop the alert",
    danger: true,
    action: () => order(context, "DELETE", alertPath(alert.id)),
  };
}

function origin(held: Held): HTMLElement {
  const words = `, sent by ${held.client} at ${time(held.received_at)}`;
  return h("p", { class: "muted" }, "Message ", h("code", null, held.identifier), words);
}

/** It names the message that it shows, so cbcd refuses it if another waits by then. */
function approving(context: Context, alert: Alert, held: Held): Confirmation {
  const others = held.replaces;
  return {
    title: "Broadcast this to the public?",
    body: [
      h(
        "p",
        null,
        "Approval releases this live warning to every handset in its area. A text once shown cannot be called back.",
      ),
      alert.broadcasts.length > 0 && note("warn", "It replaces the version that is running."),
      others.length > 0 &&
        note("warn", `It also stops ${count(others.length, "other alert")}: ${others.join(", ")}.`),
      heldHandsets(alert, held),
      origin(held),
    ],
    confirm: "Approve and broadcast",
    danger: true,
    action: () => order(context, "POST", alertPath(alert.id, "/approve"), { identifier: held.identifier }),
  };
}

function refusing(context: Context, alert: Alert, held: Held): Confirmation {
  const outcome = alert.broadcasts.length > 0 ? "The earlier version goes on as it is." : "The alert ends.";
  return {
    title: "Refuse this message?",
    body: [
      h("p", null, `It is dropped, and will not be broadcast. ${outcome}`),
      heldHandsets(alert, held),
      origin(held),
    ],
    confirm: "Refuse the message",
    danger: true,
    action: () => order(context, "POST", alertPath(alert.id, "/refuse"), { identifier: held.identifier }),
  };
}

function resuming(context: Context, alert: Alert): Confirmation {
  return {
    title: "Resume this alert?",
    body: [
      alertSummary(alert),
      h("p", null, "cbcd goes on broadcasting it.", alert.held && " Its update still awaits approval."),
      note("warn", "It comes from a backup, and may have been cancelled since. Ask its sender first."),
    ],
    confirm: "Resume broadcasting",
    danger: true,
    action: () => order(context, "POST", alertPath(alert.id, "/resume")),
  };
}

/** The buttons for what this client may do with the alert as it stands. */
export function alertActions(context: Context, alert: Alert, changed: () => void): HTMLElement[] {
  const { role, name } = context.session;
  const button = (label: string, look: string, ask: () => Confirmation) =>
    h("button", { type: "button", class: look, onclick: () => confirmDialog(ask()).then(changed) }, label);
  const offered: HTMLElement[] = [];
  const { held } = alert;
  if (role === "operator" && alert.state === "suspended") {
    offered.push(button("Resume…", "primary", () => resuming(context, alert)));
  } else if (role === "operator" && held) {
    offered.push(
      held.client === name
        ? h("span", { class: "muted" }, "Another operator must approve your message.")
        : button("Approve…", "primary", () => approving(context, alert, held)),
      button("Refuse…", "", () => refusing(context, alert, held)),
    );
  }
  const refusalEndsIt = role === "operator" && alert.state === "held";
  if (role !== "viewer" && isLive(alert) && alert.state !== "stopping" && !refusalEndsIt) {
    offered.push(button("Stop alert…", "danger", () => stopping(context, alert)));
  }
  return offered;
}

async function stopAll(context: Context): Promise<void> {
  const known = await liveAlerts(context.api, AbortSignal.timeout(LIST_PATIENCE_MS)).then(
    (alerts) =>
      alerts.length > 0
        ? [h("strong", null, `This stops ${count(alerts.length, "alert")}:`), alerts.map(alertSummary)]
        : h("strong", null, "cbcd knows of no running alert."),
    (error) => errorNote(error, "The alerts could not be listed, but can still be stopped"),
  );
  const words =
    "Every connected peer is told to stop every warning in the network, also those that cbcd does not know of. " +
    "Scheduled and held alerts end too, and so does any that arrives before you confirm. None can be started again.";
  await confirmDialog({
    title: "Stop all alerts?",
    body: [h("p", null, words), known],
    confirm: "Stop all alerts",
    danger: true,
    typed: "stop all",
    action: () => order(context, "POST", "stop-all"),
  });
}

export function stopAllButton(context: Context): HTMLElement | null {
  if (context.session.role !== "operator") return null;
  let asking = false;
  async function onclick(): Promise<void> {
    if (asking) return;
    asking = true;
    await stopAll(context);
    asking = false;
  }
  return h("button", { type: "button", class: "danger", onclick }, "Stop all…");
}
