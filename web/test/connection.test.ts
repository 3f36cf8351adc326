/** The client against two loopback servers that answer as each test tells them. */

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { type TestContext, test } from "node:test";
import { toBase64 } from "../src/protocol/bytes.ts";
import { combineAll } from "../src/protocol/combining.ts";
import { Connection } from "../src/protocol/connection.ts";
import type { Descriptor } from "../src/protocol/descriptor.ts";
import { END, RENEW, STATUS_PATH } from "../src/protocol/messages.ts";
import { retrying } from "../src/protocol/retrying.ts";
import { Session } from "../src/protocol/session.ts";
import { generateKey } from "../src/protocol/signing.ts";

type Pidp = (response: ServerResponse, path: string) => void;

const filled = (byte: number) => new Uint8Array(32).fill(byte);
const send = (response: ServerResponse, status: number, body: object) =>
  response.writeHead(status).end(JSON.stringify({ v: 1, ...body }));
const answering =
  (result: object = {}): Pidp =>
  (response) =>
    send(response, 200, { epoch: 1, result });
const refusing =
  (code: string, retry_after?: number): Pidp =>
  (response) =>
    send(response, 400, { code, detail: "no", retry_after });

async function connect(t: TestContext, ...pidps: Pidp[]): Promise<[Connection, ...string[]]> {
  const urls: string[] = [];
  for (const pidp of pidps) {
    const server = createServer((request, response) => pidp(response, request.url ?? "")).listen(0, "127.0.0.1");
    await once(server, "listening");
    t.after(() => server.close().closeAllConnections());
    urls.push(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  }
  const descriptor = { id: "AAAA", pidps: urls.map((url) => ({ url, identity_key: "" })) } as Descriptor;
  return [new Connection(descriptor), ...urls];
}

async function call(connection: Connection, seconds?: number) {
  return connection.results(await connection.ask(END, () => ({}), seconds));
}

const FAULTS: Record<string, [Pidp, string]> = {
  "too much": [(response) => response.end(" ".repeat(1024 * 1024 + 1)), "sent more than the limit of 1 MiB"],
  "no JSON": [(response) => response.end("<html>"), "sent a malformed answer"],
  "a later version": [(response) => send(response, 200, { v: 2, epoch: 1, result: {} }), "sent a malformed answer"],
  "a proxy's error": [(response) => response.writeHead(502).end("<html>"), "answered with HTTP status 502"],
  "a redirect": [(response) => response.writeHead(307, { location: "/" }).end(), "cannot be reached"],
};
for (const [fault, [pidp, cause]] of Object.entries(FAULTS)) {
  test(`a pIdP that sends ${fault} is named`, async (t) => {
    const [connection, , url] = await connect(t, answering(), pidp);
    await assert.rejects(call(connection), { message: `${url} ${cause}` });
  });
}

test("an answer that never ends is given up", async (t) => {
  const [connection, url] = await connect(t, (response) => response.write("{"));
  await assert.rejects(call(connection, 0.1), { message: `${url} did not answer within 0.1 s` });
});

test("a refusal names its sender unless all refuse alike, and the longest wait wins", async (t) => {
  const [split, , url] = await connect(t, answering(), refusing("user_exists"));
  await assert.rejects(call(split), { code: "user_exists", message: `${url}: no` });
  const [alike] = await connect(t, refusing("rate_limited", 5), refusing("rate_limited", 60));
  await assert.rejects(call(alike), { message: "no", retryAfter: 60 });
});

test("during a refresh the call is repeated only once the epochs agree", async (t) => {
  const paths: string[] = [];
  const inEpoch =
    (counter: () => number): Pidp =>
    (response, path) => {
      const status = { epoch: { counter: counter(), nonce: toBase64(filled(0)) }, time: 1 };
      send(response, 200, path === STATUS_PATH ? status : { epoch: counter(), result: {} });
    };
  const late = inEpoch(() => (paths.length < 3 ? 1 : 2));
  const [connection] = await connect(
    t,
    inEpoch(() => 2),
    (response, path) => {
      paths.push(path);
      late(response, path);
    },
  );
  await retrying(connection, () => call(connection));
  assert.deepEqual(paths, [END.path, STATUS_PATH, STATUS_PATH, END.path]);
});

for (const [code, expected] of Object.entries({ conflict: 4, authentication_failed: 1 })) {
  test(`a call that ends in ${code} is tried ${expected} times`, async (t) => {
    const pidp = t.mock.fn(refusing(code));
    const [connection] = await connect(t, pidp);
    await assert.rejects(
      retrying(connection, () => call(connection)),
      { code },
    );
    assert.equal(pidp.mock.callCount(), expected);
  });
}

test("one pIdP's clock cannot set the time", async (t) => {
  const [connection] = await connect(t, answering());
  connection.setTime([9e9, 1000, 1000]);
  assert.ok(connection.now() < 2000);
});

test("a renewal that one pIdP misses keeps the other's new cookie", async (t) => {
  const renewed = answering({ cookie: toBase64(filled(3)), expires_at: 9 });
  const [connection] = await connect(t, renewed, refusing("server_unavailable"));
  const tickets = [1, 2].map((byte) => RENEW.result({ cookie: toBase64(filled(byte)), expires_at: 5 }));
  const state = { username: "bob", key: await generateKey(), tickets, authTime: 0, renewAt: 0, subjects: [] };
  await assert.rejects(new Session(connection, state).renewIfDue(), { code: "server_unavailable" });
  assert.deepEqual(
    state.tickets.map(({ cookie }) => cookie),
    [filled(3), filled(2)],
  );
});

test("pIdPs that built different documents are named", async (t) => {
  const [connection, first, second] = await connect(t, answering(), answering());
  const answers = ["<a/>", "<b/>"].map((document) => ({
    version: 1,
    shares: [{ message: "m", part: filled(1), document }],
  }));
  const message = `the pIdPs disagree on the token's bytes: ${first} against ${second}`;
  await assert.rejects(async () => combineAll(connection, answers), { message });
});
