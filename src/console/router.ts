import type { Role } from "./api/types";
import type { Context, Page, View } from "./page";
import { alertPage } from "./pages/alert/page";
import { cellsPage } from "./pages/cells/page";
import { composePage } from "./pages/compose/page";
import { overviewPage } from "./pages/overview/page";
import { h } from "./ui/dom";
import { empty } from "./ui/parts";

export interface Route {
  pattern: RegExp;
  title: string;
  /** Set for a page that the navigation offers. */
  link?: string;
  /** By default all. */
  roles?: Role[];
  page: Page;
}

const ROUTES: Route[] = [
  { pattern: /^\/?$/, title: "Overview", link: "#/", page: overviewPage },
  { pattern: /^\/alerts\/([\w-]+)$/, title: "Alert", page: alertPage },
  {
    pattern: /^\/compose$/,
    title: "Compose",
    link: "#/compose",
    roles: ["operator", "cbe"],
    page: composePage,
  },
  { pattern: /^\/cells$/, title: "Cells", link: "#/cells", roles: ["operator", "viewer"], page: cellsPage },
];

export function routesOf(role: Role): Route[] {
  return ROUTES.filter((route) => route.roles?.includes(role) ?? true);
}

/** Opens the page that the address's fragment names. */
export function openPage(base: Omit<Context, "id" | "query">): { route?: Route; view: View } {
  const [path = "", query] = location.hash.slice(1).split("?");
  const { role } = base.session;
  const route = routesOf(role).find((each) => each.pattern.test(path));
  if (route) {
    const id = route.pattern.exec(path)?.[1] ?? "";
    return { route, view: route.page({ ...base, id, query: new URLSearchParams(query) }) };
  }
  const exists = ROUTES.some((each) => each.pattern.test(path));
  const words = exists ? `This page is not for the role ${role}. ` : "There is no such page. ";
  const element = h("div", { class: "page" }, empty(words, h("a", { href: "#/" }, "Go to the overview")));
  return { view: { element, dispose() {} } };
}
