/** Signing in, and the signed requests of the session that it opens. */

import { type Bytes, NO_BYTES, randomBytes } from "./bytes.ts";
import type { Connection, Reply } from "./connection.ts";
import type { Attempt, FactorKeys } from "./factors.ts";
import { ACCOUNT, type AccountView, type Code, RENEW, type Route, START, type Ticket } from "./messages.ts";
import { dump } from "./shapes.ts";
import { type Signer, sign } from "./signing.ts";
import { oprfTag, type Recipient } from "./statements.ts";

/** One entry for each pIdP. */
export type DeviceTokens = (Bytes | undefined)[];

/** The end of the first round trip: the keys, and each pIdP's challenge to sign with them. */
export interface Challenged {
  keys: FactorKeys;
  challenges: Bytes[];
}

/** All that a browser keeps of a session. */
export interface SessionState {
  username: string;
  key: Signer;
  /** Empty until every pIdP has accepted the sign-in. */
  tickets: Ticket[];
  authTime: number;
  renewAt: number;
  /** The `sub` of each token handed to an application, which is how it names this session when it signs out. */
  subjects: string[];
}

/** With `saltKey`, this is for a new password, which will have that key's public half as its salt. */
export async function start(
  connection: Connection,
  username: string,
  attempt: Attempt,
  { devices, saltKey }: { devices?: DeviceTokens; saltKey?: Signer },
): Promise<Challenged> {
  const { blinded } = attempt;
  const replies = await connection.ask(START, async (to) => {
    if (!saltKey) return { username, purpose: attempt.factor, blinded, device: devices?.[to.index - 1] };
    const salt_signature = await sign(saltKey, to.newSalt(username, blinded));
    return { username, purpose: "new_password", blinded, salt: saltKey.publicKey, salt_signature };
  });
  const started = connection.results(replies);
  connection.setTime(started.map(({ time }) => time));
  const salts = started.map(({ salt }) => salt);
  const salt = connection.agreed(salts, "the account's password");
  const tag = oprfTag(connection.vidpId, username, saltKey?.publicKey ?? salt ?? NO_BYTES);
  const evaluations = started.map(({ evaluation }) => evaluation);
  return { keys: await attempt.finish(tag, evaluations), challenges: started.map(({ challenge }) => challenge) };
}

/** With `opening`, its first request carries the sign-in. */
export class Session {
  readonly connection: Connection;
  readonly state: SessionState;
  /** The device tokens that the sign-in brought, even if it succeeded at only some pIdPs. */
  devices: DeviceTokens = [];
  #opening?: Challenged & { code?: Code };

  constructor(connection: Connection, state: SessionState, opening?: Challenged & { code?: Code }) {
    this.connection = connection;
    this.state = state;
    this.#opening = opening;
  }

  get isOpen(): boolean {
    return !this.#opening;
  }

  async call<R>(route: Route<R>, request: object): Promise<R[]> {
    return this.connection.results(await this.ask(route, () => request));
  }

  async ask<R>(
    route: Route<R>,
    requestFor: (to: Recipient) => object | Promise<object>,
    seconds?: number,
  ): Promise<Reply<R>[]> {
    const time = this.connection.now();
    const envelope = async (to: Recipient) => this.#envelope(to, route.path, dump(await requestFor(to)), time);
    const replies = await this.connection.ask(route, envelope, seconds);
    if (this.#opening) {
      this.devices = replies.map(({ ticket }) => ticket?.device);
      const tickets = replies.flatMap(({ ticket }) => ticket ?? []);
      if (tickets.length === replies.length) {
        this.#opening = undefined;
        this.state.authTime = time;
        this.#hold(tickets);
      }
    }
    return replies;
  }

  async view(): Promise<AccountView> {
    return this.connection.agreed(await this.call(ACCOUNT, {}), "the account");
  }

  /** A pIdP that renews drops the old cookie, so each new one is held even if another pIdP is down. */
  async renewIfDue(): Promise<void> {
    if (this.connection.now() < this.state.renewAt) return;
    const replies = await this.ask(RENEW, () => ({}));
    this.#hold(this.state.tickets.map((old, place) => replies[place]?.result ?? old));
    this.connection.results(replies);
  }

  #hold(tickets: Ticket[]): void {
    this.state.tickets = tickets.map((ticket) => ({ ...ticket, device: undefined }));
    this.state.renewAt = (this.connection.now() + expiry(this.state)) / 2;
  }

  async #envelope(to: Recipient, path: string, body: string, time: number): Promise<object> {
    const { username, key, tickets } = this.state;
    const [opening, nonce] = [this.#opening, randomBytes(16)];
    const ticket = opening ? to.own(opening.challenges) : to.own(tickets).cookie;
    const signature = await sign(key, to.request(path, username, ticket, body, time, nonce));
    const request = { username, body, time, nonce, signature };
    if (!opening) return { ...request, cookie: ticket };
    const evidence = await opening.keys.prove(to.signIn(username, ticket, key.publicKey, time));
    return { ...request, sign_in: { challenge: ticket, session_key: key.publicKey, evidence, code: opening.code } };
  }
}

export function expiry({ tickets }: SessionState): number {
  return Math.min(...tickets.map((ticket) => ticket.expires_at));
}
