/** The last column: what is missing, the dry run, the handsets, and the buttons that send. */

import type { Alert, Broadcast, HeldInfo } from "../../api/types";
import { alertLink } from "../../page";
import { confirmDialog } from "../../ui/dialog";
import { type Child, h } from "../../ui/dom";
import { count, some, time } from "../../ui/format";
import { handset } from "../../ui/handset";
import { errorNote, note } from "../../ui/parts";
import { levelWords, radioWords, reasonWords } from "../../ui/words";
import type { Checked, Composer } from "./composer";
import type { Wording } from "./draft";
import { describePlace } from "./places";

function partsOf(alert: Alert): (Broadcast | HeldInfo)[] {
  return alert.held?.infos ?? alert.broadcasts;
}

/** From the daemon's answer, not from the form. All languages share one area, level and time. */
function factsOf(alert: Alert, composer: Composer): Child {
  const parts = partsOf(alert);
  const [first] = parts;
  if (!first) return null;
  const cells = count(typeof first.cells === "number" ? first.cells : first.cells.total, "cell");
  const end = first.expires ? time(first.expires) : "it is stopped";
  const sizeOf = (part: Broadcast | HeldInfo): string =>
    `${part.language}: ${"pages" in part ? `${count(part.pages, "page")}, ` : ""}identifier ${part.message_id}`;
  const facts: [string, Child][] = [
    ["Level", levelWords(first.level)],
    ["Area", first.whole_network ? "The whole network" : some(composer.content.places.map(describePlace))],
    ["On air", `Every ${first.repetition_period_s} s until ${end}`],
    ["Texts", parts.map((part) => h("div", null, sizeOf(part)))],
  ];
  const failures = Object.entries(alert.broadcasts[0]?.failure_reasons ?? {});
  const radios = Object.entries(alert.broadcasts[0]?.radios ?? {}).map(
    ([radio, { total }]) => `${radioWords(radio)}: ${count(total, "cell")}`,
  );
  const local = composer.context.session.local_languages;
  const primary = (tag: string): string | undefined => tag.toLowerCase().split("-")[0];
  const foreign =
    local.length > 0 && !parts.some((part) => local.map(primary).includes(primary(part.language)));
  return [
    h("p", { class: "reach" }, first.whole_network ? `The whole network: ${cells}` : cells),
    radios.length > 1 && h("p", null, radios.join(" · ")),
    failures.map(([reason, cells]) =>
      note("bad", `${count(cells, "cell")} would not broadcast it now. ${reasonWords(reason)}.`),
    ),
    foreign &&
      note(
        "warn",
        `No text is in a local language (${local.join(", ")}). Handsets set to other languages may stay silent.`,
      ),
    alert.held && note("warn", "It goes on air only when another operator approves it."),
    alert.notices.map((notice) => note("warn", notice.detail, " ", h("code", null, notice.code))),
    h(
      "dl",
      { class: "dry-run" },
      facts.map(([name, value]) => [h("dt", null, name), h("dd", null, value)]),
    ),
  ];
}

function statusOf(composer: Composer, gaps: string[]): Child {
  const { stage } = composer;
  switch (stage.name) {
    case "editing":
      return [
        stage.fault !== undefined && errorNote(stage.fault, "Nothing was sent"),
        stage.outdated && note("pending", `${stage.outdated} Make a new dry run.`),
        gaps.length > 0
          ? h(
              "ul",
              { class: "gaps" },
              gaps.map((gap) => h("li", null, gap)),
            )
          : h("p", { class: "muted" }, "A dry run shows which cells it would reach, and sends nothing."),
      ];
    case "checking":
      return note("pending", "Asking cbcd…");
    case "checked":
      return [
        h("p", { class: "muted" }, "Dry run, nothing sent yet. It would go to"),
        factsOf(stage.alert, composer),
      ];
    case "sending":
      return note("pending", "Sending…");
    case "unanswered":
      return [
        note(
          "warn",
          h("b", null, "It is not known whether the alert was taken."),
          " Sending it again is safe: it cannot make a second alert.",
        ),
        stage.fault !== undefined && errorNote(stage.fault),
      ];
    case "taken":
      return stage.edited
        ? note(
            "warn",
            "An earlier version of this draft was taken at ",
            time(stage.alert.created_at),
            ". Any changes since are not sent.",
          )
        : note("good", "The answer was lost, but the alert was taken at ", time(stage.alert.created_at), ".");
  }
}

export function reviewOf(composer: Composer, gaps: string[], typed: Wording[]): Child {
  const { stage, content } = composer;
  const screens =
    stage.name === "checked"
      ? partsOf(stage.alert)
      : typed.map((each) => ({ ...each, level: content.level }));
  const written = screens.filter((screen) => screen.text.trim() !== "" && screen.level !== "");
  return [
    statusOf(composer, gaps),
    written.map(({ level, language, text }) => handset({ level, language, text, drill: !content.live })),
  ];
}

async function confirmAndSend(composer: Composer, checked: Checked): Promise<void> {
  const { live, level, wholeNetwork } = composer.content;
  if (live || wholeNetwork) {
    const texts = partsOf(checked.alert).map((part) =>
      h("blockquote", { dir: "auto", lang: part.language }, part.text),
    );
    const confirmed = await confirmDialog({
      title: live ? "Warn the public for real?" : "Send a drill to the whole network?",
      body: [factsOf(checked.alert, composer), texts],
      confirm: live ? "Send the live alert" : "Send the drill",
      danger: live,
      typed: live ? levelWords(level).toLowerCase() : undefined,
      async action() {
        if (composer.stage !== checked)
          throw new Error("Nothing was sent: the dry run is out of date. Cancel, and make a new one.");
      },
    });
    if (!confirmed) return;
  }
  await composer.send(checked);
}

async function confirmDiscard(startAnew: () => void): Promise<void> {
  const body = "Its area and texts are lost. Nothing on air changes.";
  if (await confirmDialog({ title: "Discard this draft?", body, confirm: "Discard" })) startAnew();
}

/** A button that cannot be used stays in the tab order, so that focus is not lost while cbcd is asked. */
function action(key: string, words: string, usable: boolean, look: string, deed: () => unknown): HTMLElement {
  const attributes = { "data-key": key, class: usable && look, "aria-disabled": String(!usable) };
  return h("button", { ...attributes, onclick: () => usable && deed() }, words);
}

export function actionsOf(composer: Composer, complete: boolean, startAnew: () => void): Child {
  const { stage, content } = composer;
  const look = content.live ? "danger" : "primary";
  if (stage.name === "unanswered") {
    return [
      action("send", "Send the same message again", true, look, () => composer.sendAgain()),
      action("reopen", "Go back to editing", true, "", () => composer.reopen()),
    ];
  }
  if (stage.name === "taken") {
    const onclick = (): unknown => stage.edited || composer.close(stage.alert);
    return [
      h(
        "a",
        { class: "button primary", "data-key": "send", href: alertLink(stage.alert.id), onclick },
        "Open the alert",
      ),
      action("renew", "Use the draft for another alert", true, "", () => composer.reopen()),
    ];
  }
  const idle = stage.name === "editing" || stage.name === "checked";
  const send = (): unknown => stage.name === "checked" && confirmAndSend(composer, stage);
  return [
    h(
      "div",
      { class: "pair" },
      action("discard", "Discard", idle, "", () => confirmDiscard(startAnew)),
      action("check", "Dry run", idle && complete, stage.name === "editing" ? "primary" : "", () =>
        composer.check(),
      ),
    ),
    action(
      "send",
      content.live ? "Send the live alert…" : "Send the drill",
      stage.name === "checked",
      look,
      send,
    ),
  ];
}
