// A web application that signs in with Olympus. Sessions are kept in memory.

import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createLocalJWKSet, jwtVerify } from "jose";
import * as client from "openid-client";

const { ISSUER, CLIENT_ID, CLIENT_SECRET, VIDP, PORT = "8080" } = process.env;
const home = `http://127.0.0.1:${PORT}/`;

const execute = ISSUER.startsWith("http://127.0.0.1:") ? [client.allowInsecureRequests] : [];
const config = await client.discovery(new URL(ISSUER), CLIENT_ID, CLIENT_SECRET, undefined, { execute });

const pinned = VIDP && createLocalJWKSet(JSON.parse(readFileSync(VIDP, "utf8")).jwks);

async function accept(session, tokens) {
  if (pinned) await jwtVerify(tokens.id_token, pinned, { issuer: ISSUER, audience: CLIENT_ID, typ: "JWT" });
  session.tokens = tokens;
  return home;
}

// A route returns a URL to go to, or an object to show.
const routes = {
  "/": (session) => ({ claims: session.tokens?.claims() ?? null }),

  async "/login"(session) {
    session.checks = { pkceCodeVerifier: client.randomPKCECodeVerifier(), expectedNonce: client.randomNonce() };
    return client.buildAuthorizationUrl(config, {
      redirect_uri: `${home}callback`,
      scope: "openid email offline_access",
      nonce: session.checks.expectedNonce,
      code_challenge: await client.calculatePKCECodeChallenge(session.checks.pkceCodeVerifier),
      code_challenge_method: "S256",
    });
  },

  "/callback": async (session, url) =>
    accept(session, await client.authorizationCodeGrant(config, url, session.checks)),

  "/refresh": async (session) => accept(session, await client.refreshTokenGrant(config, session.tokens.refresh_token)),

  "/userinfo": ({ tokens }) => client.fetchUserInfo(config, tokens.access_token, tokens.claims().sub),

  async "/logout"(session) {
    const { id_token, refresh_token } = session.tokens;
    delete session.tokens;
    await client.tokenRevocation(config, refresh_token);
    return client.buildEndSessionUrl(config, { id_token_hint: id_token, post_logout_redirect_uri: home });
  },
};

const sessions = new Map();

function sessionOf(request, response) {
  let id = /(?:^|; )example=([^;]+)/.exec(request.headers.cookie ?? "")?.[1];
  if (!sessions.has(id)) {
    id = randomUUID();
    sessions.set(id, {});
    response.setHeader("set-cookie", `example=${id}; HttpOnly; SameSite=Lax; Path=/`);
  }
  return sessions.get(id);
}

createServer(async (request, response) => {
  const show = (status, value) =>
    response.writeHead(status, { "content-type": "text/plain; charset=utf-8" }).end(JSON.stringify(value, null, 2));
  try {
    const url = new URL(request.url, home);
    if (!routes[url.pathname]) return show(404, { paths: Object.keys(routes) });
    const result = await routes[url.pathname](sessionOf(request, response), url);
    if (typeof result === "string" || result instanceof URL) response.writeHead(303, { location: `${result}` }).end();
    else show(200, result);
  } catch (error) {
    show(400, { error: error.error ?? error.code ?? error.message });
  }
}).listen(PORT, "127.0.0.1", () => console.log(`Open ${home}login`));
