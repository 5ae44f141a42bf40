import "./alert.css";
import { alertActions } from "../../actions/actions";
import { alertPath, alertTitle } from "../../actions/summary";
import { ApiError } from "../../api/client";
import type { Alert, AuditEvent } from "../../api/types";
import { type Watch, watch } from "../../api/watch";
import { CellMap } from "../../map/cell-map";
import type { Context, Page, View } from "../../page";
import { type Child, fill, h } from "../../ui/dom";
import { time } from "../../ui/format";
import { alertBadge, empty, errorNote, statusTag } from "../../ui/parts";
import { alertLook } from "../../ui/words";
import { cellsPanel, peersPanel, textPanels, timelinePanel } from "./details";
import { type Situation, loadAreas, loadEvents, loadSituation } from "./load";
import { nodePanels } from "./nodes";
import { verdict } from "./verdict";

/** Cells change state without an event. */
const POLL_MS = 2000;
const MOST_ROWS = 1000;

const versions = new WeakMap<Element, string>();

/** Leaves an unchanged part alone, with its selection and the click under way, and so a screen reader is silent too. */
function update(parent: Element, version: unknown, ...children: Child[]): void {
  const text = JSON.stringify(version);
  if (versions.get(parent) !== text) fill(parent, children);
  versions.set(parent, text);
}

function heading(alert: Alert): Child {
  return [
    h("div", { class: "row" }, statusTag(alert), h("h1", null, alertTitle(alert)), alertBadge(alert)),
    h(
      "small",
      null,
      `From ${alert.sender} through ${alert.client} at ${time(alert.created_at)} · `,
      h("code", null, alert.identifier),
    ),
  ];
}

class AlertView implements View {
  readonly element: HTMLElement;
  private readonly map: CellMap;
  private readonly heading = h("div", { class: "alert-heading" }, empty("Loading the alert…"));
  private readonly actions = h("div", { id: "alert-actions", class: "row end" });
  private readonly verdict = h("div", { id: "verdict", role: "status" });
  private readonly faults = { situation: h("div"), areas: h("div"), events: h("div") };
  private readonly cells = h("div");
  private readonly nodes = h("div", { class: "stack" });
  private readonly peers = h("div");
  private readonly texts = h("div", { id: "alert-texts", class: "stack" });
  private readonly timeline = h("div", { id: "timeline" });
  private readonly body: HTMLElement;
  private readonly watches: Record<"situation" | "areas" | "events", Watch>;
  private readonly rows = { nodes: 25, events: 30 };

  constructor(private readonly context: Context) {
    const { api, stream, id } = context;
    this.map = new CellMap(context, { label: "Map of the alert's cells", source: alertPath(id, "/map") });
    const column = (label: string, ...parts: Child[]) =>
      h("div", { class: "stack alert-column", role: "region", "aria-label": label, tabindex: 0 }, parts);
    this.body = h(
      "div",
      { class: "alert-body", hidden: true },
      column("Cells, nodes and peers", this.cells, this.nodes, this.peers),
      h("div", { class: "stack alert-map" }, this.faults.areas, this.map.element),
      column("Texts and timeline", this.texts, this.faults.events, this.timeline),
    );
    const top = h("div", { class: "alert-top" }, this.heading, this.actions);
    this.element = h(
      "div",
      { class: "page stack alert-page" },
      top,
      this.faults.situation,
      this.verdict,
      this.body,
    );

    const follow = <Data>(
      part: keyof AlertView["faults"],
      load: (signal: AbortSignal) => Promise<Data>,
      show: (data: Data) => void,
    ) => ({
      load,
      show: (data: Data) => {
        fill(this.faults[part]);
        show(data);
      },
      fail: (error: unknown) => this.fail(part, error),
      on: (event: AuditEvent) => event.alert === id,
    });
    this.watches = {
      situation: watch(stream, {
        ...follow(
          "situation",
          (signal) => this.load(signal),
          (data) => this.show(data),
        ),
        everyMs: POLL_MS,
      }),
      areas: watch(stream, {
        ...follow(
          "areas",
          (signal) => loadAreas(api, id, signal),
          (areas) => this.map.setAreas(areas),
        ),
        // An area can be megabytes, and alarms do not change it.
        on: (event) => event.alert === id && !event.type.startsWith("alarm_"),
      }),
      events: watch(
        stream,
        follow(
          "events",
          (signal) => loadEvents(api, id, this.rows.events, signal),
          (events) => fill(this.timeline, timelinePanel(events, this.more("events"))),
        ),
      ),
    };
  }

  dispose(): void {
    for (const each of Object.values(this.watches)) each.dispose();
    this.map.dispose();
  }

  private more(list: "nodes" | "events"): (() => void) | undefined {
    if (this.rows[list] >= MOST_ROWS) return undefined;
    return () => {
      this.rows[list] = Math.min(this.rows[list] * 4, MOST_ROWS);
      this.watches[list === "nodes" ? "situation" : "events"].refresh();
    };
  }

  /** The buttons come first: a stop must not depend on the lists being readable. */
  private async load(signal: AbortSignal): Promise<Situation> {
    const { api, id } = this.context;
    const alert = await api.get<Alert>(alertPath(id), {}, signal);
    const reaches = alert.broadcasts.map(({ text, serial_number, cells }) => [
      text,
      serial_number,
      cells.total - cells.stopped,
    ]);
    const actions = alertActions(this.context, alert, () => this.watches.situation.refresh());
    update(this.heading, [alertLook(alert), alertTitle(alert)], heading(alert));
    update(this.actions, [alertLook(alert), alert.held, reaches], actions);
    return loadSituation(api, alert, this.rows.nodes, signal);
  }

  private show(situation: Situation): void {
    const { alert, cells } = situation;
    this.element.classList.remove("alert-old");
    this.body.hidden = false;
    const { held, state, broadcasts, ending, notices } = alert;
    const said = verdict(situation);
    update(this.verdict, said.textContent, said);
    update(this.cells, cells, cellsPanel(situation));
    this.showNodes(situation);
    fill(this.peers, peersPanel(alert));
    update(this.texts, [state, held, broadcasts, ending, notices], textPanels(alert));
    this.map.refresh();
  }

  private showNodes(situation: Situation): void {
    const lists = () => [...this.nodes.querySelectorAll("ul")];
    const scrolled = new Map(lists().map((list) => [list.dataset.state, list.scrollTop]));
    const handlers = {
      locate: (lat: number, lon: number) => this.map.flyTo(lat, lon),
      more: this.more("nodes"),
    };
    update(this.nodes, situation.nodes, nodePanels(situation, handlers));
    for (const list of lists()) list.scrollTop = scrolled.get(list.dataset.state) ?? 0;
  }

  private fail(part: keyof AlertView["faults"], error: unknown): void {
    const leads = {
      situation: "What you see is not up to date",
      areas: "The area could not be read",
      events: "The timeline is not up to date",
    };
    const loaded = !this.body.hidden;
    const absent = error instanceof ApiError && error.status === 404;
    if (part === "situation" && !versions.has(this.heading))
      fill(
        this.heading,
        h("h1", null, absent ? "No such alert" : "Alert"),
        h("a", { href: "#/" }, "Go to the overview"),
      );
    if (part === "situation") this.element.classList.add("alert-old");
    fill(this.faults[part], errorNote(error, loaded || part !== "situation" ? leads[part] : ""));
  }
}

export const alertPage: Page = (context) => new AlertView(context);
