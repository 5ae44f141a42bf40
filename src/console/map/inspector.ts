import * as L from "leaflet";
import { type Child, fill, h } from "../ui/dom";
import { count, number } from "../ui/format";
import { causeWords, nodeWord, reasonWords } from "../ui/words";
import { stateWord } from "./legend";
import { type Mark, nearestMark } from "./marks";
import { remPixels } from "./surface";
import { MARK_STATES } from "./symbols";
import type { Bin, Box, MapCell } from "./types";

function describe(subject: Bin | MapCell): Child[] {
  if ("cell" in subject) {
    return [
      h("strong", null, subject.name || `Cell ${subject.cell}`),
      h(
        "div",
        null,
        stateWord(subject.state),
        subject.reason && `: ${reasonWords(subject.reason)}`,
        causeWords(subject.cause),
      ),
      h(
        "small",
        null,
        subject.name && `Cell ${subject.cell} · `,
        `${nodeWord(subject.radio)} ${subject.node}`,
      ),
    ];
  }
  const states = [...MARK_STATES].reverse().filter((state) => subject.cells[state]);
  return [
    h("strong", null, count(subject.cells.total, "cell")),
    states.map((state) => h("div", null, `${stateWord(state)} ${number(subject.cells[state] ?? 0)}`)),
    h("small", null, "Click or press Enter to zoom in"),
  ];
}

/** Describes the symbol under the pointer, or under the sight in the middle when the keyboard steers. */
export class Inspector {
  readonly element = h("div", { class: "map-tip", role: "status", hidden: true });
  private marks: Mark[] = [];
  private pointer: L.Point | null = null;

  constructor(
    private readonly map: L.Map,
    zoomTo: (box: Box) => void,
  ) {
    const open = () => {
      const subject = this.aimedAt()?.subject;
      if (subject && "bounds" in subject) zoomTo(subject.bounds);
    };
    map.on("mousemove click", (event) => this.aim((event as L.LeafletMouseEvent).containerPoint));
    map.on("mouseout", () => this.aim(null));
    map.on("click", open);
    const container = map.getContainer();
    for (const type of ["focus", "blur"]) container.addEventListener(type, () => this.aim(null));
    container.addEventListener("keydown", (event) => {
      this.aim(null);
      if (event.key === "Enter") open();
    });
  }

  setMarks(marks: Mark[]): void {
    this.marks = marks;
    this.aim(this.pointer);
  }

  private aimedAt(): Mark | undefined {
    if (this.pointer) return nearestMark(this.marks, this.pointer, remPixels());
    if (!this.map.getContainer().matches(":focus-visible")) return undefined;
    return nearestMark(this.marks, this.map.getSize().divideBy(2), remPixels() * 3);
  }

  private aim(pointer: L.Point | null): void {
    this.pointer = pointer;
    const { element } = this;
    const mark = this.aimedAt();
    element.hidden = !mark;
    if (!mark) return;
    const content = h("div", null, describe(mark.subject));
    if (content.textContent !== element.textContent) fill(element, content);
    const room = this.map.getSize().subtract(L.point(element.offsetWidth, element.offsetHeight));
    const gap = remPixels() * 0.8;
    element.style.left = `${Math.max(0, Math.min(mark.at.x + gap, room.x))}px`;
    element.style.top = `${mark.at.y + gap < room.y ? mark.at.y + gap : mark.at.y - gap - element.offsetHeight}px`;
  }
}
