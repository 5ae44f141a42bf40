import type { Page } from "../../page";
import { h } from "../../ui/dom";

export const overviewPage: Page = () => ({ element: h("div", { class: "page" }), dispose() {} });
