"""A kind of second factor."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from olympus.errors import InvalidInput

TOTP = "TOTP"
_ALIASES = {"GOOGLE_AUTHENTICATOR": TOTP, "TOTP_AUTHENTICATOR": TOTP}


@dataclass(frozen=True)
class MfaChallenge:
    """What a user gives to an authenticator app: the secret to type, or the URI to scan as a QR code."""

    secret: str = field(repr=False)
    uri: str = field(repr=False)


class MfaAuthenticator(Protocol):
    """Every pIdP runs its own, and all but `generate_part` must give the same result at each."""

    def generate_part(self) -> bytes:
        """This pIdP's contribution to a new secret."""

    def combine(self, parts: Sequence[bytes]) -> bytes:
        """The secret, from all n parts in the pIdPs' order. One honest part must make it unpredictable."""

    def challenge(self, secret: bytes, username: str, issuer: str) -> MfaChallenge: ...

    def verify(self, secret: bytes, token: str, now: float) -> int | None:
        """None for a wrong token. For a right one its step, a number that the pIdP accepts once in a day."""


def canonical_type(name: str | None) -> str | None:
    """One spelling for each type; None for the specification's "NONE"."""
    if name is not None and not isinstance(name, str):
        raise InvalidInput("an MFA type is text, such as 'TOTP'")
    upper = "NONE" if name is None else name.strip().upper()
    return None if upper == "NONE" else _ALIASES.get(upper, upper)
