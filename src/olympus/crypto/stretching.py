"""Argon2id (RFC 9106), which makes each guess at a password cost memory and time."""

from cryptography.hazmat.primitives.kdf.argon2 import Argon2id


def stretch(secret: bytes, salt: bytes, memory_kib: int, iterations: int) -> bytes:
    """32 bytes, from one lane."""
    return Argon2id(salt=salt, length=32, iterations=iterations, lanes=1, memory_cost=memory_kib).derive(secret)
