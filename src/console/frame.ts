/** What surrounds every page once signed in: the navigation, the clock and the stream's state. */

import type { Client } from "./api/client";
import { Stream } from "./api/stream";
import type { Session } from "./api/types";
import type { View } from "./page";
import { openPage, routesOf } from "./router";
import { fill, h } from "./ui/dom";
import { time, timeZone } from "./ui/format";
import { badge } from "./ui/parts";

function streamSigns(stream: Stream, main: HTMLElement): { lamp: HTMLElement; banner: HTMLElement } {
  const lamp = h("span", { id: "stream-state" }, badge("pending", "Connecting"));
  const banner = h("div", { id: "stream-lost", role: "alert" });
  stream.onState((state) => {
    const lost = state === "lost";
    main.classList.toggle("stale", lost);
    fill(lamp, lost ? badge("warn", "Not connected") : badge("good", "Connected"));
    const since = `What you see is from ${time(stream.lastNews)} and may no longer be true. Trying again…`;
    fill(banner, lost && [h("strong", null, "The connection to cbcd is lost. "), since]);
  });
  return { lamp, banner };
}

export function frame(api: Client, session: Session, signOut: () => void): View {
  const stream = new Stream(api);
  const main = h("main", { tabindex: -1 });
  const { lamp, banner } = streamSigns(stream, main);
  const name = session.console.title || "cbcd";
  const offered = routesOf(session.role).filter((route) => route.link);
  const links = offered.map((route) => h("a", { href: route.link }, route.title));
  const clock = h("span", { class: "clock" });
  const tick = () => fill(clock, time(new Date()), " ", h("small", null, timeZone()));
  const ticker = setInterval(tick, 1000);
  tick();

  let current: View | undefined;
  function navigate(): void {
    current?.dispose();
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    const { route, view } = openPage({ api, stream, session });
    for (const [index, link] of links.entries()) link.ariaCurrent = offered[index] === route ? "page" : null;
    document.title = route ? `${route.title} · ${name}` : name;
    main.replaceChildren(view.element);
    main.scrollTo(0, 0);
    if (current) main.focus();
    current = view;
    view.mounted?.();
  }
  addEventListener("hashchange", navigate);

  const header = h(
    "header",
    { class: "top" },
    h("span", { class: "brand" }, h("img", { src: "console/icon.svg", alt: "" }), name),
    h("nav", { "aria-label": "Pages" }, links),
    lamp,
    clock,
    h(
      "span",
      { id: "who" },
      session.name,
      session.name !== session.role && h("small", null, ` ${session.role}`),
    ),
    h("button", { type: "button", onclick: signOut }, "Sign out"),
  );
  return {
    element: h("div", { class: "frame" }, header, banner, main),
    mounted: navigate,
    dispose() {
      removeEventListener("hashchange", navigate);
      clearInterval(ticker);
      current?.dispose();
      stream.close();
    },
  };
}
