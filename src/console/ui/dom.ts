export type Child = Node | string | number | false | null | undefined | Child[];

type Listeners = {
  [Type in keyof HTMLElementEventMap as `on${Type}`]?: (event: HTMLElementEventMap[Type]) => unknown;
};
/** Attributes by their HTML names, and listeners such as `onclick`. False, null and undefined set nothing. */
export type Attributes = Listeners & { style?: never; [name: string]: unknown };

function nodesOf(child: Child): (Node | string)[] {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  if (child === false || child === null || child === undefined) return [];
  return [child instanceof Node ? child : String(child)];
}

/** Makes an element. Strings become text nodes, so markup in data stays text. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes | null = null,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value as EventListener);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== null && value !== undefined)
      element.setAttribute(name, String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

const FOCUSABLE = "a[href], button, summary, [tabindex]";

function focusKey(element: Element): string {
  return element.getAttribute("data-key") ?? element.getAttribute("href") ?? element.textContent ?? "";
}

/** Replaces the children. Focus moves to the new control with the same `data-key`, else `href`, else text. */
export function fill(parent: Element, ...children: Child[]): void {
  const active = document.activeElement;
  const key = active && active !== parent && parent.contains(active) ? focusKey(active) : null;
  parent.replaceChildren(...nodesOf(children));
  if (key === null) return;
  const controls = [...parent.querySelectorAll<HTMLElement>(FOCUSABLE)];
  const heir =
    active instanceof HTMLElement && active.isConnected
      ? active
      : controls.find((each) => focusKey(each) === key);
  heir?.focus({ preventScroll: true });
}
