import type { Page } from "../../page";
import { h } from "../../ui/dom";

export const alertPage: Page = () => ({ element: h("div", { class: "page" }), dispose() {} });
