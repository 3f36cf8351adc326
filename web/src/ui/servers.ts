/** The panel that shows each pIdP answering. */

import type { Contact, Watcher } from "../protocol/connection.ts";
import type { Descriptor } from "../protocol/descriptor.ts";
import { h } from "./dom.ts";
import { icon } from "./icons.ts";

const WORDS: Record<Contact, string> = { asking: "Asking", answered: "Answered", down: "Not answering" };

export function serverPanel({ mode, pidps }: Descriptor): { element: HTMLElement; watch: Watcher } {
  const rows = pidps.map(({ url }) => {
    const [host, state] = [new URL(url).host, h("span", { class: "state" }, "Idle")];
    return { host, state, isDown: false, item: h("li", {}, h("span", { class: "host" }, host), state) };
  });
  const promise =
    mode === "pesto"
      ? [
          "Your password never leaves this page.",
          h("br"),
          `${pidps.length} servers check it together, and none sees it.`,
        ]
      : [`Your password is sent to ${pidps.length === 1 ? "this server" : `these ${pidps.length} servers`}.`];
  const outage = h("p", { class: "outage", role: "status" });
  const list = h("ul", {}, ...rows.map(({ item }) => item));
  const element = h("footer", { class: "servers" }, list, outage, h("p", {}, icon("lock"), ...promise));

  function watch(index: number, contact: Contact): void {
    const row = rows[index - 1];
    if (!row) return;
    row.item.className = contact;
    row.state.textContent = WORDS[contact];
    if (contact !== "asking") row.isDown = contact === "down";
    const down = rows.filter(({ isDown }) => isDown).map(({ host }) => host);
    const text = down.length ? `No answer from ${down.join(" and ")}. Signing in needs every server.` : "";
    if (outage.textContent !== text) outage.textContent = text;
  }

  return { element, watch };
}
