/** What the gateway writes into each page. */

import type { Signing } from "../protocol/client.ts";
import type { Descriptor } from "../protocol/descriptor.ts";

/** An application's request. */
export interface Ask {
  secret: string;
  client_id: string;
  name: string;
  host?: string;
  /** The attributes and named claims that the application would get. */
  claims: string[];
  /** Present if it asks for offline access. */
  grant?: object;
  prompt: ("none" | "login" | "consent" | "select_account" | "create")[];
  max_age?: number;
  login_hint?: string;
  signing: Signing;
}

export interface Delivery {
  url: string;
  /** With these it is a POST. */
  fields?: Record<string, string>;
}

export interface SignOut {
  subject?: string;
  then?: string;
}

export interface Script {
  url: string;
  integrity: string;
}

export type Page = { v: 1; base: string; vidp: Descriptor; worker: Script } & (
  | { view: "sign_in"; ask: Ask }
  | { view: "account" }
  | { view: "sign_out"; sign_out?: SignOut }
  | { view: "deliver"; delivery: Delivery }
  | { view: "error"; error: { title: string; detail: string } }
);

export function readPage(): Page {
  const page = JSON.parse(document.getElementById("page")?.textContent ?? "");
  if (page.v !== 1) throw new Error("the page is of a version that this script does not know");
  return page;
}
