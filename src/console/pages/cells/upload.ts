import { ApiError, type Client } from "../../api/client";

export interface RowError {
  line: number;
  column: string;
  message: string;
}

export interface Import {
  imported: number;
  skipped: number;
  invalid: number;
  errors: RowError[];
  added: number;
  changed: number;
  removed: number;
  unchanged: number;
  /** The live alerts that have removed or changed cells. */
  alerts: { id: string; identifier: string; removed: number; changed: number }[];
  capped: number;
  total: number;
  added_cells: string[];
  changed_cells: string[];
  removed_cells: string[];
}

export interface Upload {
  file: File;
  replace: boolean;
  dryRun: boolean;
  skipInvalid: boolean;
}

/** By XMLHttpRequest, since fetch does not tell how much has been sent. */
export function upload(
  api: Client,
  what: Upload,
  progress: (sent: number) => void,
  signal?: AbortSignal,
): Promise<Import> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(
      what.replace ? "PUT" : "PATCH",
      api.url("cells", { dry_run: what.dryRun, skip_invalid: what.skipInvalid }),
    );
    request.setRequestHeader("Authorization", api.authorization);
    request.setRequestHeader("Content-Type", "text/csv");
    request.upload.addEventListener("progress", (event) => progress(event.loaded));
    request.addEventListener("loadend", () => {
      const { status, responseText } = request;
      if (status === 401) api.onUnauthorized();
      if (status !== 200)
        return reject(status === 0 ? ApiError.unanswered() : ApiError.fromBody(status, responseText));
      try {
        resolve(JSON.parse(responseText));
      } catch {
        reject(ApiError.unanswered());
      }
    });
    signal?.addEventListener("abort", () => request.abort());
    request.send(what.file);
  });
}
