import "leaflet-styles";
import "./styles/tokens.css";
import "./styles/base.css";
import "./styles/parts.css";
import "./styles/frame.css";

import { ApiError, Client } from "./api/client";
import type { Session } from "./api/types";
import { frame } from "./frame";
import type { View } from "./page";
import { signInPage } from "./pages/sign-in/page";

/** In sessionStorage the token outlasts a reload, but not the tab. */
const TOKEN_KEY = "cbcd-token";
const RESUME_MS = 3000;

let shown: View | undefined;
let resumption: number | undefined;

function show(view: View): void {
  shown?.dispose();
  shown = view;
  document.body.replaceChildren(view.element);
  view.mounted?.();
}

function signOut(reason?: unknown): void {
  sessionStorage.removeItem(TOKEN_KEY);
  show(signInPage(signIn, reason));
}

async function signIn(token: string): Promise<void> {
  const api = new Client(token);
  const session = await api.get<Session>("session");
  clearTimeout(resumption);
  sessionStorage.setItem(TOKEN_KEY, token);
  const view = frame(api, session, () => {
    // Also what the pages keep, such as a draft.
    sessionStorage.clear();
    signOut();
  });
  api.onUnauthorized = () => shown === view && signOut("cbcd no longer accepts your token. Sign in again.");
  show(view);
}

/** A wall screen that is reloaded while cbcd is away comes back by itself. */
function resume(token: string): void {
  signIn(token).catch((error) => {
    if (error instanceof ApiError && error.status === 401)
      return signOut("cbcd no longer accepts your token.");
    if (!shown) show(signInPage(signIn, error));
    resumption = setTimeout(() => resume(token), RESUME_MS);
  });
}

const kept = sessionStorage.getItem(TOKEN_KEY);
if (kept) resume(kept);
else signOut();
