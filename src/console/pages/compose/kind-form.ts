import type { Session } from "../../api/types";
import { fill, h } from "../../ui/dom";
import { count } from "../../ui/format";
import { panel } from "../../ui/parts";
import { levelWords } from "../../ui/words";
import type { Composer } from "./composer";
import { levelsFor } from "./draft";

const MINUTES = [10, 15, 30, 60, 120, 240, 360, 720, 1440];

function option(value: string, words: string, chosen: string): HTMLElement {
  return h("option", { value, selected: value === chosen }, words);
}

function durationField(composer: Composer): HTMLElement {
  const chosen = String(composer.content.minutes ?? "");
  const select: HTMLSelectElement = h(
    "select",
    {
      id: "duration",
      onchange: () => composer.edit({ minutes: select.value === "" ? null : Number(select.value) }),
    },
    MINUTES.map((each) =>
      option(String(each), each < 60 ? count(each, "minute") : count(each / 60, "hour"), chosen),
    ),
    option("", "Until stopped", chosen),
  );
  return h("label", null, "On air for", select);
}

function senderField({ senders }: Session, composer: Composer): HTMLElement {
  const options = senders.map((sender) => option(sender, sender, composer.content.sender));
  const select: HTMLSelectElement = h(
    "select",
    { id: "sender", onchange: () => composer.edit({ sender: select.value }) },
    options,
  );
  return h("label", null, "Sender", select);
}

/** Drill or live, the level, the duration, and the sender where there is a choice. */
export function kindForm(session: Session, composer: Composer): HTMLElement {
  const level: HTMLSelectElement = h("select", {
    id: "level",
    onchange: () => composer.edit({ level: level.value }),
  });
  function listLevels(): void {
    const { live, level: chosen } = composer.content;
    const options = levelsFor(live, session.levels).map((each) => option(each, levelWords(each), chosen));
    fill(level, (live || options.length === 0) && option("", "Choose…", chosen), options);
  }

  function choice(live: boolean, words: string): HTMLElement {
    const levels = live && session.drills_only ? [] : levelsFor(live, session.levels);
    function onchange(): void {
      // A live level is never chosen for the operator.
      composer.edit({ live, level: live ? "" : (levels[0] ?? "") });
      listLevels();
    }
    const id = live ? "kind-live" : "kind-drill";
    const checked = live === composer.content.live;
    const disabled = levels.length === 0;
    const radio = h("input", { type: "radio", name: "kind", id, checked, disabled, onchange });
    return h("label", { class: "choice" }, radio, words, disabled && h("small", null, "not allowed"));
  }

  listLevels();
  return panel(
    "1 · Kind",
    h(
      "div",
      { class: "stack" },
      h(
        "div",
        { class: "pair", role: "radiogroup", "aria-label": "Kind" },
        choice(false, "Drill"),
        choice(true, "Live alert"),
      ),
      h("div", { class: "pair" }, h("label", null, "Level", level), durationField(composer)),
      session.senders.length > 1 && senderField(session, composer),
    ),
  );
}
