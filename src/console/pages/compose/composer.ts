/** A draft's way from editing through the dry run to the daemon. */

import { ApiError } from "../../api/client";
import type { Alert, List, Session } from "../../api/types";
import type { Context } from "../../page";
import { buildCap } from "./cap";
import {
  type Content,
  type Draft,
  forgetDraft,
  loadDraft,
  newDraft,
  newIdentifier,
  saveDraft,
} from "./draft";

/** The very text that was judged, and the judgement. */
export type Checked = { name: "checked"; cap: string; alert: Alert };

export type Stage =
  | { name: "editing"; fault?: unknown; outdated?: string }
  | { name: "checking" }
  | Checked
  | { name: "sending" }
  | { name: "unanswered"; fault?: unknown }
  /** An earlier post of this draft made an alert, from other content if `edited`. */
  | { name: "taken"; alert: Alert; edited: boolean };

/** The CAP holds its end as a time of day, so an old dry run would shorten the alert. */
const DRY_RUN_LIFE_MS = 180_000;
const ANSWER_MS = 30_000;

function isRefusal(error: unknown): error is ApiError {
  return error instanceof ApiError && error.status >= 400 && error.status < 500;
}

export class Composer {
  stage: Stage;
  private draft: Draft;
  private expiry: number | undefined;
  private disposed = false;

  constructor(
    readonly context: Context,
    private readonly changed: () => void,
    private readonly sent: (id: string) => void,
  ) {
    this.draft = loadDraft(context.session);
    this.stage = { name: this.draft.unanswered === null ? "editing" : "unanswered" };
  }

  get content(): Readonly<Content> {
    return this.draft.content;
  }

  /** While a post may have made an alert, the form shows what was posted. */
  get locked(): boolean {
    return ["sending", "unanswered", "taken"].includes(this.stage.name);
  }

  edit(change: Partial<Content>): void {
    if (this.locked) return;
    Object.assign(this.draft.content, change);
    saveDraft(this.draft);
    if (this.stage.name === "editing") this.enter({ name: "editing", outdated: this.stage.outdated });
    else this.outdate("The draft changed.");
  }

  outdate(why: string): void {
    if (this.stage.name === "checked" || this.stage.name === "checking")
      this.enter({ name: "editing", outdated: why });
  }

  async check(): Promise<void> {
    if (this.locked) return;
    const checking = this.enter({ name: "checking" });
    const outcome = await this.dryRun().catch((fault) => this.afterRefusal(fault));
    if (this.stage !== checking) return;
    this.enter(outcome);
    this.expiry = setTimeout(() => this.outdate("Three minutes have passed."), DRY_RUN_LIFE_MS);
  }

  /** Does nothing unless `checked` still stands, as on the second half of a double click. */
  async send(checked: Checked): Promise<void> {
    if (this.stage === checked) await this.deliver(checked.cap, false);
  }

  /** The daemon answers a repeat with the alert that it has. */
  async sendAgain(): Promise<void> {
    if (this.stage.name === "unanswered" && this.draft.unanswered)
      await this.deliver(this.draft.unanswered, true);
  }

  /** Looks for the alert of a post that was left without an answer. */
  resume(): void {
    const { stage } = this;
    if (stage.name !== "unanswered") return;
    void this.find().then(
      (alert) => alert && this.stage === stage && this.enter({ name: "taken", alert, edited: false }),
    );
  }

  /** Only a draft that is known to have made an alert gets a new identifier. */
  reopen(): void {
    if (this.stage.name === "taken") this.draft.identifier = newIdentifier();
    this.keep(null);
    this.enter({ name: "editing" });
  }

  /** Leaves the draft for its alert. */
  close(alert: Alert): void {
    forgetDraft(this.draft.identifier);
    if (!this.disposed) this.sent(alert.id);
  }

  discard(): void {
    forgetDraft(this.draft.identifier);
    this.draft = newDraft(this.context.session);
    this.stage = { name: "editing" };
  }

  dispose(): void {
    this.disposed = true;
    this.outdate("The page was left.");
  }

  private enter(stage: Stage): Stage {
    clearTimeout(this.expiry);
    this.stage = stage;
    if (!this.disposed) this.changed();
    return stage;
  }

  private keep(unanswered: string | null): void {
    this.draft.unanswered = unanswered;
    if (!this.disposed) saveDraft(this.draft);
  }

  private post(cap: string, dryRun: boolean): Promise<Alert> {
    return this.context.api.send("POST", "alerts", {
      query: { dry_run: dryRun },
      body: cap,
      headers: { "Content-Type": "application/cap+xml; charset=utf-8" },
      signal: AbortSignal.timeout(ANSWER_MS),
    });
  }

  private async dryRun(): Promise<Stage> {
    // This computer's clock may be wrong, and the daemon refuses a reused identifier only from the same sender.
    const [{ now }, earlier] = await Promise.all([this.context.api.get<Session>("session"), this.find()]);
    if (earlier) return { name: "taken", alert: earlier, edited: true };
    const cap = buildCap(this.content, this.draft.identifier, Date.parse(now));
    return { name: "checked", cap, alert: await this.post(cap, true) };
  }

  private async deliver(cap: string, again: boolean): Promise<void> {
    this.keep(cap);
    this.enter({ name: "sending" });
    try {
      this.close(await this.post(cap, false));
    } catch (fault) {
      // The refusal of a repeat says nothing about the post before it.
      if (isRefusal(fault) && !again) {
        this.keep(null);
        this.enter(await this.afterRefusal(fault));
      } else {
        this.enter({ name: "unanswered", fault });
        this.resume();
      }
    }
  }

  private async afterRefusal(fault: unknown): Promise<Stage> {
    const alert = isRefusal(fault) && fault.code === "identifier_reused" && (await this.find());
    return alert ? { name: "taken", alert, edited: true } : { name: "editing", fault };
  }

  /** Finding none proves nothing: the post may be on its way still, or the daemon away. */
  private find(): Promise<Alert | undefined> {
    const found = this.context.api.get<List<Alert>>("alerts", { identifier: this.draft.identifier });
    return found.then((list) => list.items[0]).catch(() => undefined);
  }
}
