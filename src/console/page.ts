import type { Client } from "./api/client";
import type { Stream } from "./api/stream";
import type { Session } from "./api/types";

export interface Context {
  api: Client;
  stream: Stream;
  session: Session;
  /** The ID of `#/alerts/ID`; elsewhere empty. */
  id: string;
  /** What follows a `?` in the address's fragment. */
  query: URLSearchParams;
}

export interface View {
  element: HTMLElement;
  /** Called once the element is in the document and has a size. */
  mounted?: () => void;
  dispose: () => void;
}

export type Page = (context: Context) => View;

export function alertLink(id: string): string {
  return `#/alerts/${encodeURIComponent(id)}`;
}
