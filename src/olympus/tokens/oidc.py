"""The signing inputs of an ID token and of an RFC 9068 access token."""

from collections.abc import Container

from olympus.model import scopes
from olympus.model.attributes import SELF_ASSERTED
from olympus.model.messages import OidcAsk
from olympus.model.schema import Schema
from olympus.tokens.jwt import Issuance

ID_TYPE = "JWT"
ACCESS_TYPE = "at+jwt"

_FLAGS = {"email": "email_verified", "phone_number": "phone_number_verified"}


def id_token(issuance: Issuance, ask: OidcAsk, allowed: Container[str] | None = None) -> str:
    """With `allowed`, it has only those of the scopes' attributes and named claims."""
    nonce = {} if ask.id_nonce is None else {"nonce": ask.id_nonce}
    return issuance.signing_input(
        ID_TYPE, _user_claims(issuance, ask, allowed) | _for_client(issuance, ask, "id") | nonce
    )


def access_token(issuance: Issuance, ask: OidcAsk) -> str:
    """It holds no attribute, since it travels further than the ID token."""
    granted = " ".join(scopes.known(issuance.descriptor.attributes, ask.scopes))
    claims = _for_client(issuance, ask, "access") | {"client_id": ask.client_id, "scope": granted}
    return issuance.signing_input(ACCESS_TYPE, claims)


def possible_claims(schema: Schema, ask: OidcAsk) -> set[str]:
    """All that the ID token may say about the user."""
    names = scopes.claims(schema, ask.scopes)
    return {"sub", *names, *(flag for contact, flag in _FLAGS.items() if contact in names)}


def _for_client(issuance: Issuance, ask: OidcAsk, kind: str) -> dict[str, object]:
    return issuance.claims(kind) | {"aud": ask.client_id, "sub": issuance.subject(ask.client_id)}


def _user_claims(issuance: Issuance, ask: OidcAsk, allowed: Container[str] | None) -> dict[str, object]:
    """What the account lacks is left out."""
    schema = issuance.descriptor.attributes
    names = {key: n for key, n in scopes.claims(schema, ask.scopes).items() if allowed is None or n in allowed}
    claims: dict[str, object] = {key: v for key, name in names.items() if (v := issuance.value(name)) is not None}
    if "address" in claims:
        claims["address"] = {"formatted": str(claims["address"])}
    for contact, flag in _FLAGS.items():
        # Whatever the schema makes of these flags, the user's own word never sets one.
        held = issuance.account.attributes.get(schema.spelling(contact) or "")
        if contact in claims or flag in claims:
            claims[flag] = held is not None and held.source != SELF_ASSERTED and claims.get(flag, True) is True
    return claims
