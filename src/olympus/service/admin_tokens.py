"""Administrators' bearer tokens. They have roles, expire, can be revoked, and are stored hashed."""

from typing import Literal

from pydantic import Field

from olympus.crypto.framing import RandomBytes, digest
from olympus.errors import AuthenticationFailed, InvalidInput
from olympus.model.attributes import Name
from olympus.model.record import Versioned
from olympus.model.text import printable
from olympus.service.logs import audit
from olympus.service.store import Expiring, Store, Table

Role = Literal["administrator", "monitor"]
"""A monitor reads metrics and the state of a refresh. An administrator also approves one, and makes tokens."""


class TokenOrder(Versioned):
    name: Name
    role: Role
    seconds: int = Field(ge=1, le=366 * 86400)


class AdminToken(Expiring):
    id: str
    name: str
    role: Role


ADMIN_TOKENS = Table("admin_tokens", AdminToken)


def issue(
    store: Store, order: TokenOrder, random: RandomBytes, maker: AdminToken | None = None
) -> tuple[str, AdminToken]:
    """A token that another token makes does not outlive it."""
    secret = f"olympus_admin_{random(32).hex()}"
    with store.transaction(_key(secret)) as tx:
        until = int(tx.now) + order.seconds
        expires_at = min(until, maker.expires_at) if maker else until
        token = AdminToken(id=random(6).hex(), name=order.name, role=order.role, expires_at=expires_at)
        tx.put(ADMIN_TOKENS, _key(secret), token)
    audit("admin_token.issued", id=token.id, name=token.name, role=token.role, by=maker.id if maker else "command")
    return secret, token


def listed(store: Store) -> list[AdminToken]:
    return sorted((token for _, token in store.scan(ADMIN_TOKENS)), key=lambda token: token.expires_at)


def revoke(store: Store, token_id: str) -> None:
    key = next((key for key, token in store.scan(ADMIN_TOKENS) if token.id == token_id), None)
    if key is None:
        raise InvalidInput(f"no token has the id '{printable(token_id, 80)}'; see 'olympus admin list'")
    with store.transaction(key) as tx:
        tx.delete(ADMIN_TOKENS, key)
    audit("admin_token.revoked", id=token_id)


def admit(store: Store, secret: str, role: Role, address: str) -> AdminToken:
    token = store.get(ADMIN_TOKENS, _key(secret))
    if token is None or token.role not in (role, "administrator"):
        audit("admin_token.refused", id=token.id if token else None, address=address)
        raise AuthenticationFailed(f"this needs a token with the role {role}, from 'olympus admin token'")
    return token


def _key(secret: str) -> bytes:
    return digest("admin-token", secret)
