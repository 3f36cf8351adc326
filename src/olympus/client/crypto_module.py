"""Every use that a client makes of randomness and secret keys."""

import secrets
from typing import Protocol

from olympus.crypto.signing import Signer, SigningKey
from olympus.crypto.stretching import stretch


class ClientCryptoModule(Protocol):
    def random_bytes(self, size: int) -> bytes: ...

    def generate_key(self) -> Signer:
        """A fresh Ed25519 key, for a session. It never has to be exported."""

    def import_key(self, seed: bytes) -> Signer:
        """The Ed25519 key with this 32-byte seed: an account key or a recovery key."""

    def stretch(self, secret: bytes, salt: bytes, memory_kib: int, iterations: int) -> bytes:
        """Argon2id with one lane, 32 bytes long."""


class SoftwareClientCryptoModule:
    def random_bytes(self, size: int) -> bytes:
        return secrets.token_bytes(size)

    def generate_key(self) -> Signer:
        return SigningKey(self.random_bytes(32))

    def import_key(self, seed: bytes) -> Signer:
        return SigningKey(seed)

    def stretch(self, secret: bytes, salt: bytes, memory_kib: int, iterations: int) -> bytes:
        return stretch(secret, salt, memory_kib, iterations)
