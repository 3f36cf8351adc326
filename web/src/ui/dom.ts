/** The one way in which elements are made. Strings become text nodes, so nobody's text is ever parsed as HTML. */

export type Child = Node | string | false | undefined;
export type Attributes = Record<string, string | boolean | undefined>;

export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.filter((child) => child !== undefined && child !== false));
  return element;
}

/** Someone else's text within our sentence, kept from reversing the words around it. */
export function quoted(text: string): HTMLElement {
  return h("bdi", {}, text);
}

export function button(label: string, kind: string, onClick: () => void): HTMLButtonElement {
  const element = h("button", { type: "button", class: kind }, label);
  element.addEventListener("click", onClick);
  return element;
}
