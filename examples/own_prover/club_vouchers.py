"""A club vouches for a member's nickname, by signing it together with the account's binding and an expiry."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from olympus import InvalidInput, InvalidProof


def _statement(binding: bytes, nickname: object, expires: object) -> bytes:
    return json.dumps(["club-voucher/v1", binding.hex(), nickname, expires]).encode()


def issue(key: Ed25519PrivateKey, binding: bytes, nickname: str, expires: int) -> dict[str, Any]:
    """What the club does, once it has recognised the member."""
    signature = key.sign(_statement(binding, nickname, expires))
    return {"nickname": nickname, "expires": expires, "signature": signature.hex()}


@dataclass(frozen=True)
class VoucherProof:
    """The member's half: an `IdentityProof`."""

    ask_club: Callable[[bytes], Mapping[str, Any]]
    type: str = "club"

    def payload(self, binding: bytes) -> Mapping[str, Any]:
        return self.ask_club(binding)


class VoucherProver:
    """The pIdP's half: an `IdentityProver`."""

    def __init__(self, settings: Mapping[str, Any], folder: Path) -> None:
        try:
            self._key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(settings["public_key"]))
        except (KeyError, TypeError, ValueError):
            raise InvalidInput("public_key must be the club's Ed25519 key, as 64 hex digits") from None

    def verify(self, payload: Mapping[str, Any], binding: bytes, now: float) -> Mapping[str, object]:
        try:
            statement = _statement(binding, payload["nickname"], payload["expires"])
            self._key.verify(bytes.fromhex(payload["signature"]), statement)
        except (KeyError, TypeError, ValueError, InvalidSignature):
            raise InvalidProof("the club did not sign this voucher for this account") from None
        if now >= payload["expires"]:
            raise InvalidProof("the voucher has expired")
        return {"nickname": payload["nickname"]}
