import { type Child, h } from "../../ui/dom";
import { count, number } from "../../ui/format";
import { mark, panel } from "../../ui/parts";
import { CELL_STATES, causeWords, nodeWord, reasonWords } from "../../ui/words";
import { type AlertNode, DOUBTFUL_STATES, type DoubtfulState, type NodeList, type Situation } from "./load";

export interface NodeHandlers {
  locate: (lat: number, lon: number) => void;
  /** Absent when the list is as long as it gets. */
  more?: () => void;
}

const TITLES: Record<DoubtfulState, string> = {
  failed: "Not on air",
  uncertain: "No report",
  stopping: "Stop not confirmed",
};

/** "3 eNBs", or "3 nodes" where radios are mixed. */
export function countNodes({ items, total }: NodeList): string {
  const [word, other] = new Set(items.map((item) => nodeWord(item.radio)));
  return count(total, word && !other ? word : "node");
}

function nodeRow(node: AlertNode, state: DoubtfulState, { locate }: NodeHandlers): HTMLElement {
  const { lat, lon } = node;
  const identity = `${nodeWord(node.radio)} ${node.node}`;
  const extent =
    node.total > 0 ? `${number(node.cells)} of ${count(node.total, "cell")}` : "Not in the cell database";
  const reasons = Object.entries(node.reasons);
  const content = [
    mark(CELL_STATES[state].tone),
    h(
      "span",
      null,
      h("strong", null, node.name || identity),
      reasons.map(([reason, cells]) =>
        h(
          "span",
          { title: reason },
          reasonWords(reason),
          causeWords(node.cause),
          reasons.length > 1 && ` (${cells})`,
        ),
      ),
      reasons.length === 0 &&
        node.cause &&
        h("span", null, "The peer refused the stop", causeWords(node.cause)),
      h("small", null, [node.name && identity, extent, node.peer].filter(Boolean).join(" · ")),
    ),
  ];
  if (lat === null || lon === null) return h("li", null, h("div", { class: "node" }, content));
  const button = {
    type: "button",
    class: "node",
    title: "Show on the map",
    "data-key": `${state} ${node.node}`,
  };
  return h("li", null, h("button", { ...button, onclick: () => locate(lat, lon) }, content));
}

export function nodePanels({ nodes }: Situation, handlers: NodeHandlers): Child {
  return DOUBTFUL_STATES.map((state) => {
    const list = nodes[state];
    if (!list) return null;
    const { items, total } = list;
    const more = handlers.more && h("button", { type: "button", onclick: handlers.more }, "Show more");
    return panel(
      [TITLES[state], h("span", { class: "panel-count" }, countNodes(list))],
      h(
        "ul",
        { class: "nodes", "data-state": state },
        items.map((node) => nodeRow(node, state, handlers)),
      ),
      total > items.length &&
        h(
          "div",
          { class: "row spread" },
          h("small", null, `${number(total - items.length)} more are on the map`),
          more,
        ),
    );
  });
}
