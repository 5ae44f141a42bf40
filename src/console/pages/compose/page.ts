import type { Page } from "../../page";
import { h } from "../../ui/dom";

export const composePage: Page = () => ({ element: h("div", { class: "page" }), dispose() {} });
