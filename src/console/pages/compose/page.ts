import "./compose.css";

import { type Page, alertLink } from "../../page";
import { fill, h } from "../../ui/dom";
import { levelWords } from "../../ui/words";
import { AreaForm } from "./area-form";
import { Composer, type Stage } from "./composer";
import { gapsOf } from "./draft";
import { kindForm } from "./kind-form";
import { actionsOf, reviewOf } from "./review";
import { TextsForm } from "./texts-form";

/** These can change the cells or the text that a dry run gave. */
const VOIDING = new Set(["cells_imported", "geocodes_imported", "geocodes_removed", "reloaded"]);

export const composePage: Page = (context) => {
  const composer = new Composer(context, render, (id) => location.assign(alertLink(id)));
  const banner = h("div", { class: "compose-banner", role: "status" });
  const review = h("div", { class: "stack review", id: "review" });
  const actions = h("div", { class: "stack", id: "compose-actions" });
  const message = h("fieldset", { class: "stack compose-message" });
  const area = new AreaForm(context, composer, render);
  let texts: TextsForm;
  let offered: { stage: Stage; complete: boolean } | undefined;
  const element = h(
    "div",
    { class: "page compose" },
    banner,
    message,
    area.element,
    h("section", { class: "panel compose-check" }, h("h2", null, "4 · Check and send"), review, actions),
  );

  function build(): void {
    texts?.dispose();
    texts = new TextsForm(context, composer, render);
    fill(message, kindForm(context.session, composer), texts.element);
    area.reset();
  }

  function startAnew(): void {
    composer.discard();
    build();
    render();
  }

  function render(): void {
    const { live, level } = composer.content;
    element.classList.toggle("live", live);
    const [title, words] = live
      ? [`Live alert${level && `: ${levelWords(level)}`}`, "This warns the public for real."]
      : [
          "Drill",
          "It does go on air, marked as a test. Most handsets show it only if test alerts are switched on.",
        ];
    if (banner.textContent !== title + words) fill(banner, h("h1", null, title), h("span", null, words));
    message.disabled = composer.locked;
    area.update();
    texts.update();
    const gaps = [...gapsOf(composer.content), ...area.gaps(), ...texts.gaps()];
    fill(review, reviewOf(composer, gaps, texts.previews()));
    // A button that is replaced while it is pressed loses its click.
    const complete = gaps.length === 0;
    if (offered?.stage !== composer.stage || offered.complete !== complete)
      fill(actions, actionsOf(composer, complete, startAnew));
    offered = { stage: composer.stage, complete };
  }

  build();
  render();
  composer.resume();
  const subscriptions = [
    context.stream.onEvent(
      (event) => VOIDING.has(event.type) && composer.outdate("The cells or settings changed."),
    ),
    context.stream.onState((state) => state === "lost" && composer.outdate("The connection was lost.")),
  ];
  return {
    element,
    mounted: () => area.showAll(),
    dispose() {
      for (const end of subscriptions) end();
      composer.dispose();
      texts.dispose();
      area.dispose();
    },
  };
};
