/** Every page starts here, and the gateway's JSON says which one it is. */

import { deliver } from "./browser/gateway.ts";
import { type Page, readPage } from "./browser/page.ts";
import { remoteMaths } from "./browser/remote-maths.ts";
import { BrowserStore } from "./browser/store.ts";
import { manageAccount } from "./pages/account.ts";
import { authorize } from "./pages/authorize.ts";
import type { Context } from "./pages/context.ts";
import { signOut } from "./pages/sign-out.ts";
import { showFailure, showWaiting } from "./pages/states.ts";
import { Client } from "./protocol/client.ts";
import { Connection } from "./protocol/connection.ts";
import { generateKey } from "./protocol/signing.ts";
import { explain } from "./ui/explain.ts";
import { mountFrame } from "./ui/frame.ts";
import { serverPanel } from "./ui/servers.ts";

async function run(page: Page): Promise<void> {
  const servers = serverPanel(page.vidp);
  mountFrame(page.vidp.issuer, page.view === "error" || page.view === "deliver" ? undefined : servers.element);
  if (page.view === "error") return showFailure(page.error.title, page.error.detail);
  if (page.view === "deliver") {
    showWaiting("Taking you back");
    return deliver(page.delivery);
  }
  if (!isSecureContext) return showFailure("This page needs HTTPS", "Browsers offer cryptography only over HTTPS.");
  if (!(await generateKey().catch(() => undefined))) {
    return showFailure("This browser is too old", "Use Chrome 137, Firefox 130, Safari 17 or a later one.");
  }
  const store = await BrowserStore.open(page.vidp.id, page.base);
  const { maths, warmUp } = remoteMaths(page.worker);
  const client = new Client(new Connection(page.vidp, servers.watch), maths, store);
  const context: Context = { base: page.base, vidp: page.vidp, client, store, warmUp };
  if (page.view === "sign_in") return authorize(context, page.ask);
  if (page.view === "sign_out") return signOut(context, page.sign_out ?? {});
  return manageAccount(context);
}

// A page that the Back button revives would show an account, or a request, that may be gone.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

run(readPage()).catch((error: unknown) => showFailure("That did not work", explain(error)));
