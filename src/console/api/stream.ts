import type { Client } from "./client";
import type { AuditEvent } from "./types";

export type StreamState = "connecting" | "live" | "lost";

/** cbcd sends a comment after 10 s of silence, so a longer one means that the path is dead. */
const SILENCE_MS = 15_000;
const RETRY_MS = 2000;

/**
 * The tab's one event stream, read with fetch because EventSource cannot send a token. It starts at the present
 * each time: pages read everything again when it comes back, so nothing depends on the events in between.
 */
export class Stream {
  state: StreamState = "connecting";
  /** When anything last came. */
  lastNews = new Date();
  private readonly eventListeners = new Set<(event: AuditEvent) => void>();
  private readonly stateListeners = new Set<(state: StreamState) => void>();
  private connection = new AbortController();
  private closed = false;

  constructor(private readonly api: Client) {
    void this.run();
  }

  /** Returns the function that ends the subscription, as does `onState`. */
  onEvent(listener: (event: AuditEvent) => void): () => void {
    this.eventListeners.add(listener);
    return () => this.eventListeners.delete(listener);
  }

  onState(listener: (state: StreamState) => void): () => void {
    this.stateListeners.add(listener);
    return () => this.stateListeners.delete(listener);
  }

  close(): void {
    this.closed = true;
    this.connection.abort();
  }

  private async run(): Promise<void> {
    while (!this.closed) {
      // However it ends, the stream is lost.
      await this.read().catch(() => {});
      if (this.closed) return;
      this.enter("lost");
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }

  private async read(): Promise<void> {
    const connection = new AbortController();
    this.connection = connection;
    let watchdog = setTimeout(() => connection.abort(), SILENCE_MS);
    try {
      const options = { headers: { Accept: "text/event-stream" }, signal: connection.signal };
      const response = await this.api.fetch("GET", "events", options);
      const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
      let rest = "";
      for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
        clearTimeout(watchdog);
        watchdog = setTimeout(() => connection.abort(), SILENCE_MS);
        this.lastNews = new Date();
        this.enter("live");
        const lines = (rest + chunk.value).split("\n");
        rest = lines.pop() ?? "";
        for (const line of lines) if (line.startsWith("data:")) this.tell(JSON.parse(line.slice(5)));
      }
    } finally {
      clearTimeout(watchdog);
      connection.abort();
    }
  }

  private tell(event: AuditEvent): void {
    for (const listener of this.eventListeners) listener(event);
  }

  private enter(state: StreamState): void {
    if (state === this.state) return;
    this.state = state;
    for (const listener of this.stateListeners) listener(state);
  }
}
