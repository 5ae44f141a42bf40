import type { List } from "./types";

export type Query = Record<string, string | number | boolean | null | undefined>;

export interface RequestOptions {
  query?: Query;
  body?: BodyInit;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

const READ_TIMEOUT_MS = 20_000;

/** A refusal by cbcd, or with status 0 no answer at all: then a change may or may not have been made. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    /** The whole problem document. */
    readonly problem: Record<string, unknown> = {},
  ) {
    super(detail);
  }

  static unanswered(): ApiError {
    return new ApiError(0, "no_answer", "cbcd did not answer");
  }

  static fromBody(status: number, body: string): ApiError {
    try {
      const problem = JSON.parse(body);
      if (typeof problem.code === "string")
        return new ApiError(status, problem.code, problem.detail, problem);
    } catch {
      // A proxy's own page.
    }
    return new ApiError(status, "unexpected_answer", `the answer was HTTP ${status}`);
  }
}

/** Paths are those below /api/v1, such as `alerts/ID/cells`. */
export class Client {
  /** Called when cbcd does not know the token, or no longer. */
  onUnauthorized: () => void = () => {};

  constructor(private readonly token: string) {}

  get authorization(): string {
    return `Bearer ${this.token}`;
  }

  /** Relative, so that a proxy may serve the console below a prefix. */
  url(path: string, query: Query = {}): string {
    const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
    const fields = given.map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`);
    return `api/v1/${path}${fields.length > 0 ? "?" : ""}${fields.join("&")}`;
  }

  /** Throws an ApiError for anything but a 2xx, and the signal's reason if it is aborted. */
  async fetch(method: string, path: string, options: RequestOptions = {}): Promise<Response> {
    const response = await fetch(this.url(path, options.query), {
      method,
      body: options.body,
      signal: options.signal,
      headers: { Accept: "application/json", ...options.headers, Authorization: this.authorization },
      cache: "no-store",
      redirect: "error",
    }).catch((error) => {
      throw error?.name === "AbortError" ? error : ApiError.unanswered();
    });
    if (response.ok) return response;
    if (response.status === 401) this.onUnauthorized();
    throw ApiError.fromBody(response.status, await response.text().catch(() => ""));
  }

  async send<Answer>(method: string, path: string, options: RequestOptions = {}): Promise<Answer> {
    const response = await this.fetch(method, path, options);
    return response.json().catch((error) => {
      throw error?.name === "AbortError" ? error : ApiError.unanswered();
    });
  }

  get<Answer>(path: string, query?: Query, signal?: AbortSignal): Promise<Answer> {
    const timeout = AbortSignal.timeout(READ_TIMEOUT_MS);
    return this.send("GET", path, { query, signal: signal ? AbortSignal.any([signal, timeout]) : timeout });
  }

  /** Every page of a list. */
  async all<Item>(path: string, query: Query = {}, signal?: AbortSignal): Promise<Item[]> {
    const items: Item[] = [];
    let cursor: string | null = null;
    do {
      const page: List<Item> = await this.get(path, { limit: 1000, ...query, cursor }, signal);
      items.push(...page.items);
      cursor = page.next;
    } while (cursor !== null);
    return items;
  }
}
