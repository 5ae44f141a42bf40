const RETRY_MS = 3000;

/** Reads one thing again and again, with one request at a time, and never shows an answer that was overtaken. */
export class Feed<T> {
  /** Why the latest request failed. */
  fault: string | null = null;
  private running: AbortController | null = null;
  private again = false;
  private ended = false;
  private retry?: number;

  constructor(
    private readonly read: (signal: AbortSignal) => Promise<T>,
    private readonly show: (value: T) => void,
    private readonly settled: () => void,
  ) {}

  /** The data may have changed. A slow answer is awaited, or frequent changes would starve it. */
  refresh(): void {
    if (this.running) this.again = true;
    else void this.run();
  }

  /** The question has changed, so the answer under way is of no use. */
  restart(): void {
    this.running?.abort();
    void this.run();
  }

  dispose(): void {
    this.ended = true;
    this.running?.abort();
  }

  private async run(): Promise<void> {
    if (this.ended) return;
    this.running = new AbortController();
    this.again = false;
    clearTimeout(this.retry);
    const { signal } = this.running;
    try {
      const value = await this.read(signal);
      if (signal.aborted) return;
      this.show(value);
      this.fault = null;
    } catch (error) {
      if (signal.aborted) return;
      this.fault = error instanceof Error ? error.message : String(error);
      this.retry = setTimeout(() => this.refresh(), RETRY_MS);
    }
    this.running = null;
    this.settled();
    if (this.again) void this.run();
  }
}
