/** The lists that the consent and account pages are made of. */

import { type Child, h } from "./dom.ts";
import { type IconName, icon } from "./icons.ts";

export function section(name: IconName, title: string, ...content: Child[]): HTMLElement {
  return h("section", {}, h("h2", {}, icon(name), title), ...content);
}

export function rows(items: HTMLElement[]): Child {
  return items.length > 0 && h("ul", { class: "rows" }, ...items);
}

export function row(main: Child, detail: Child, ...ends: Child[]): HTMLElement {
  const text = h("div", {}, h("div", { class: "main" }, main), detail && h("div", { class: "detail" }, detail));
  return h("li", {}, text, ends.some(Boolean) && h("div", { class: "ends" }, ...ends));
}

export function badge(text: string, tone: "good" | "plain"): HTMLElement {
  return h("span", { class: `badge ${tone}` }, text);
}
