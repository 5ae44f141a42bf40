import type { Stream } from "./stream";
import type { AuditEvent } from "./types";

export interface WatchOptions<Data> {
  load: (signal: AbortSignal) => Promise<Data>;
  /** Called when the data differ from the last, and after a failure. */
  show: (data: Data) => void;
  /** What was shown before is now old: say so. The load is tried again. */
  fail: (error: unknown) => void;
  /** The events that call for a new load; by default all. */
  on?: (event: AuditEvent) => boolean;
  /** For what changes without an event. */
  everyMs?: number;
}

export interface Watch {
  refresh: () => void;
  dispose: () => void;
}

/** A burst of events costs one load in this time. */
const PAUSE_MS = 400;
const RETRY_AFTER_MS = 3000;

/** Keeps data current: loads now, on events, and when the stream comes back. One load runs at a time. */
export function watch<Data>(stream: Stream, options: WatchOptions<Data>): Watch {
  const ended = new AbortController();
  let shown: string | undefined;
  let busy = false;
  let wanted = false;
  let timer: number | undefined;

  async function load(): Promise<number | undefined> {
    try {
      const data = await options.load(ended.signal);
      const text = JSON.stringify(data) ?? "";
      if (text !== shown && !ended.signal.aborted) options.show(data);
      shown = text;
      return options.everyMs;
    } catch (error) {
      shown = undefined;
      if (!ended.signal.aborted) options.fail(error);
      return RETRY_AFTER_MS;
    }
  }

  async function refresh(): Promise<void> {
    wanted = busy;
    if (busy || ended.signal.aborted) return;
    busy = true;
    clearTimeout(timer);
    const nextMs = await load();
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    busy = false;
    if (wanted) void refresh();
    else if (nextMs !== undefined) timer = setTimeout(() => stream.state === "lost" || refresh(), nextMs);
  }

  const subscriptions = [
    stream.onEvent((event) => (options.on?.(event) ?? true) && refresh()),
    stream.onState((state) => state === "live" && refresh()),
  ];
  void refresh();
  return {
    refresh: () => void refresh(),
    dispose() {
      ended.abort();
      clearTimeout(timer);
      for (const end of subscriptions) end();
    },
  };
}
