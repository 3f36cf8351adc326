"""The demo's story. All that it shows is read from the real requests and the real token."""

import base64
import secrets
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date
from pathlib import Path

from olympus.ceremony import local
from olympus.cli import output
from olympus.cli.options import DEFAULT_PORT
from olympus.cli.parts import find_parts
from olympus.cli.supervisor import running, terminate_as_interrupt
from olympus.client.jwt_clients import PestoClient
from olympus.errors import InvalidInput, OlympusError
from olympus.model import routes
from olympus.model.attributes import SELF_ASSERTED
from olympus.model.descriptor import Descriptor
from olympus.model.policy import Policy, Predicate
from olympus.model.standard import STANDARD_SCHEMA
from olympus.model.text import parse_json
from olympus.proofs.self_asserted import SelfAssertedProof
from olympus.service.config import Address
from olympus.service.serving import bind
from olympus.transport import Call, HttpTransport, Response, Transport
from olympus.verifier.jwt import JwtVerifier

_AUDIENCE = "https://shop.example"


class _Recorder:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self.calls: list[Call] = []

    def exchange(self, calls: Sequence[Call], timeout: float) -> list[Response | OlympusError]:
        self.calls += calls
        return self._transport.exchange(calls, timeout)

    def close(self) -> None:
        self._transport.close()


def run(folder: Path | None, port: int | None) -> None:
    if port is not None and 1 <= port <= 65536 - local.PORT_SPAN:
        _check_free(port)  # Before init, so that a busy port leaves no vIdP behind that blocks the next try.
    plan = local.LocalPlan(STANDARD_SCHEMA.with_source(SELF_ASSERTED), port=_free_ports() if port is None else port)
    with terminate_as_interrupt(), ExitStack() as stack:
        folder = folder or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="olympus-demo-")))
        descriptor = local.init(folder, plan)
        output.result(f"1. Made keys for three partial identity providers (pIdPs) in {folder}")
        log = stack.enter_context((folder / "demo.log").open("a+b"))
        try:
            children = stack.enter_context(running(find_parts(folder), log))
        except OlympusError:
            log.seek(0)
            for line in log:
                output.say(line.decode(errors="replace").rstrip())
            raise
        _step("2. Started each in its own process")
        output.table([(f"   {part.name}", part.url, f"pid {child.pid}") for part, child in children])
        _sign_in(descriptor)
    _step("The token was signed by three separate servers, and verified. They have now stopped.")


def _sign_in(descriptor: Descriptor) -> None:
    password = f"correct horse {secrets.token_hex(4)}"
    policy = Policy([Predicate.reveal("name"), Predicate.age_at_least("birthdate", 18)])
    recorder = _Recorder(HttpTransport.to_pidps(descriptor))
    with PestoClient(descriptor.dump(), _transport=recorder) as client:
        client.create_user("bob", password, proof=SelfAssertedProof({"name": "Bob", "birthdate": date(1990, 5, 17)}))
        _step(f"3. Registered bob, born 1990-05-17, with the password '{password}'")
        token = client.authenticate("bob", password, policy, audience=_AUDIENCE)
    _step(f"4. Signed in for {_AUDIENCE}, which asks for a name and an age of at least 18")
    output.result(f"   {token}")

    valid = JwtVerifier(descriptor.dump()).verify(token, policy, audience=_AUDIENCE)
    _step("5. Verified the token, a standard RS256 JWT, as the shop would. The shop learns no date of birth")
    rows = [*valid.attributes.items(), ("sub", valid.subject), ("exp", valid.expires_at)]
    output.table([(f"   {name}", output.plain(value)) for name, value in rows])

    _step("6. What each pIdP saw. In place of the password it gets a curve point, blinded afresh each time")
    for index, member in enumerate(descriptor.pidps, 1):
        _show_requests(f"pidp-{index}", [call for call in recorder.calls if call.server == member.url], password)


def _show_requests(name: str, calls: Sequence[Call], password: str) -> None:
    output.result(f"   {name}")
    output.table([(f"     {call.path}", f"{len(call.body or b''):5} bytes", _gist(call)) for call in calls])
    raw = password.encode()
    spellings = (raw, raw.hex().encode(), base64.urlsafe_b64encode(raw).rstrip(b"="))
    if any(spelling in (call.body or b"") for call in calls for spelling in spellings):
        raise OlympusError(f"the password is in a request to {name}")
    output.result(f"     The password is in none of these {len(calls)} requests, as text, hex or base64.")


def _gist(call: Call) -> str:
    fields = parse_json(call.body or b"{}")
    fields.pop("v", None)
    if call.path != routes.START.path:
        return ", ".join(fields)
    return ", ".join(f"{k}={v[:12]}{'...' * (len(v) > 12)}" for k, v in fields.items() if isinstance(v, str))


def _step(title: str) -> None:
    output.result("")
    output.result(title)


def _check_free(first: int) -> None:
    for port in range(first, first + local.PORT_SPAN):
        bind(Address(host=local.HOST, port=port)).close()


def _free_ports() -> int:
    for first in range(DEFAULT_PORT, DEFAULT_PORT + 50 * local.PORT_SPAN, local.PORT_SPAN):
        try:
            _check_free(first)
        except InvalidInput:
            continue
        return first
    raise InvalidInput(f"found no {local.PORT_SPAN} free ports in a row; choose some with --port")
