"""Every call that a pIdP answers: bytes in, a record out. HTTP and the tests' in-memory transport both enter here."""

from collections.abc import Callable
from typing import Any

from olympus.errors import AuthenticationFailed, OlympusError
from olympus.model import peer_messages, routes
from olympus.model.messages import AccountVersion, Answer, SignedRequest, Status, Ticket
from olympus.model.peer_messages import PeerAnswer, PeerRequest
from olympus.model.problem import Problem
from olympus.model.record import Record
from olympus.model.routes import Route
from olympus.pidp import (
    assertions,
    budgets,
    challenges,
    codes,
    comparing,
    credentials,
    issuance,
    peers,
    preparing,
    sessions,
    voting,
)
from olympus.pidp.context import Caller, Pidp
from olympus.pidp.refresh import activating, outlook, staging
from olympus.service.budget import address_key, per_address

AnyRoute = Route[Any, Any]

OPEN: dict[AnyRoute, Callable[[Pidp, Any, str], Record]] = {
    routes.START: challenges.start,
    routes.REGISTER: preparing.register,
    routes.COMMIT: voting.commit,
}
SIGNED: dict[AnyRoute, Callable[[Pidp, Caller, Any], Record]] = {
    routes.ACCOUNT: issuance.view_account,
    routes.TOKEN: issuance.sign_policy_token,
    routes.OIDC: issuance.sign_oidc_tokens,
    routes.SAML: assertions.sign,
    routes.GRANT: lambda _pidp, caller, _request: AccountVersion(version=caller.version),
    routes.CREDENTIAL: credentials.sign,
    routes.PREPARE: preparing.prepare,
    routes.REQUEST_MFA: codes.offer,
    routes.RENEW: sessions.renew,
    routes.END: sessions.end,
}
PEER: dict[AnyRoute, Callable[[Pidp, int, Any], Record]] = {
    peer_messages.RESOLVE: lambda pidp, _sender, request: voting.commit(pidp, request, None),
    peer_messages.MFA_PART: lambda pidp, _sender, request: codes.own_part(pidp, request),
    peer_messages.OUTLOOK: outlook.give_outlook,
    peer_messages.BACKUP_PIECE: staging.give_piece,
    peer_messages.CONFIRM: activating.confirm,
    peer_messages.ACCOUNTS: comparing.give_page,
}

_ROUTES_BY_FACTOR: dict[str, set[AnyRoute]] = {
    "password": set(SIGNED),
    "recovery": {routes.ACCOUNT, routes.PREPARE, routes.END},
    "grant": {routes.GRANT, routes.OIDC, routes.PREPARE},
}


def answer_client(pidp: Pidp, route: AnyRoute, body: bytes, address: str) -> Answer | Problem:
    ticket: Ticket | None = None
    try:
        if route in OPEN:
            result = OPEN[route](pidp, route.request.parse(body), address)
        else:
            envelope = SignedRequest.parse(body)
            caller, ticket = sessions.admit(pidp, route.path, envelope, address)
            if route not in _ROUTES_BY_FACTOR[caller.session.factor]:
                raise AuthenticationFailed("this call needs a session that was opened with the password")
            result = _answer_signed(pidp, route, caller, route.request.parse(envelope.body), address)
    except OlympusError as error:
        result = Problem.of_error(error)
    if isinstance(result, Problem):
        return result.replace(ticket=ticket, revision=pidp.descriptor.revision)
    return Answer(epoch=pidp.epoch.counter, revision=pidp.descriptor.revision, ticket=ticket, result=result)


def _answer_signed(pidp: Pidp, route: AnyRoute, caller: Caller, request: Record, address: str) -> Record:
    """Anyone can have an account, so the calls that leave rows behind are budgeted even in a session."""
    if route not in (routes.PREPARE, routes.REQUEST_MFA):
        return SIGNED[route](pidp, caller, request)
    budget, key = per_address(pidp.limits, "changes"), budgets.change_key(address_key(address))
    with pidp.store.transaction(key) as tx:
        budget.charge(tx, key)
    result = SIGNED[route](pidp, caller, request)
    if caller.session.factor == "grant" and not isinstance(result, Problem):
        # The gateway ends everyone's grants from one address, and the making of each was charged.
        with pidp.store.transaction(key) as tx:
            budget.refund(tx, key)
    return result


def answer_peer(in_epoch: Callable[[int], Pidp], route: AnyRoute, body: bytes) -> PeerAnswer | Problem:
    try:
        request = PeerRequest.parse(body)
        pidp = in_epoch(request.epoch)
        peers.authenticate(pidp, route.path, request)
        return peers.answer(pidp, request, PEER[route](pidp, request.sender, route.request.parse(request.body)))
    except OlympusError as error:
        return Problem.of_error(error)


def status(pidp: Pidp) -> Status:
    descriptor = pidp.descriptor
    return Status(
        vidp_id=descriptor.id, index=pidp.index, epoch=pidp.epoch, revision=descriptor.revision, time=pidp.clock.now()
    )
