"""A relying party that only listens: it records what the browser brings back, and can redeem the code."""

import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import httpx2
import jwt

from olympus.transport import trusting
from tests.support.processes import HOST


class Application:
    def __init__(self, deployment, name):
        self.deployment, self.arrivals = deployment, []
        self._server = ThreadingHTTPServer((HOST, 0), _handler(self.arrivals))
        self.url = f"http://{HOST}:{self._server.server_port}"
        self.callback, self.goodbye = f"{self.url}/callback", f"{self.url}/goodbye"
        options = ("--name", name, "--redirect-uri", self.callback, "--post-logout-redirect-uri", self.goodbye)
        added = deployment.run_cli("app", "add", deployment.folder / "gateway", *options)
        assert added.status == 0, added.stderr
        self.client_id, self._secret = added.json["client_id"], added.json["client_secret"]
        self.endpoints = deployment.get("gateway", "/.well-known/openid-configuration").json()
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def visit(self, page, scope="openid", **extra):
        query = {"client_id": self.client_id, "redirect_uri": self.callback, "response_type": "code", "scope": scope}
        page.goto(f"{self.endpoints['authorization_endpoint']}?{urlencode(query | extra)}", wait_until="commit")

    def leave(self, page, **query):
        page.goto(f"{self.endpoints['end_session_endpoint']}?{urlencode(query)}", wait_until="commit")

    def arrival(self, page):
        """The method and the fields with which the browser comes back."""
        page.wait_for_url(lambda url: url.startswith(self.url))
        return self.arrivals.pop()

    def error(self, page):
        return self.arrival(page)[1].get("error")

    def tokens(self, page):
        _, fields = self.arrival(page)
        assert "code" in fields, fields
        return self.token_request(grant_type="authorization_code", code=fields["code"], redirect_uri=self.callback)

    def token_request(self, **form):
        auth = (self.client_id, self._secret)
        options = {"verify": trusting(self.deployment.descriptor.member(1).tls_root), "trust_env": False, "timeout": 30}
        return httpx2.post(self.endpoints["token_endpoint"], data=form, auth=auth, **options).json()

    def claims(self, page):
        key, issuer = self.deployment.descriptor.signing_key.public_key, self.deployment.descriptor.issuer
        return jwt.decode(
            self.tokens(page)["id_token"], key, ["RS256"], audience=self.client_id, issuer=issuer, leeway=5
        )


def _handler(arrivals):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self._record(urlsplit(self.path).query)

        def do_POST(self):
            self._record(self.rfile.read(int(self.headers["content-length"])).decode())

        def _record(self, fields):
            if self.path != "/favicon.ico":
                arrivals.append((self.command, dict(parse_qsl(fields))))
            self.send_response(200)
            self.send_header("content-type", "text/plain")
            self.end_headers()
            with suppress(ConnectionError):  # The test may have moved on.
                self.wfile.write(b"Back at the application.")

        def log_message(self, *_):
            pass

    return Handler
