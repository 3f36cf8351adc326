"""The input of every hash, PRF and signature:

    frame(label, f_1, ..., f_k) = L("olympus/v1/" || label) || L(f_1) || ... || L(f_k)

where L(b) is the length of b in four big-endian bytes, then b. Text is UTF-8, and a number is eight big-endian bytes.
No two different inputs share a frame, as long as each label is used with one list of field types.
"""

import hashlib
import hmac
from collections.abc import Callable

from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDFExpand

Field = bytes | str | int
RandomBytes = Callable[[int], bytes]

PREFIX = "olympus/v1/"


def frame(label: str, *fields: Field) -> bytes:
    parts = []
    for field in (PREFIX + label, *fields):
        data = field.to_bytes(8) if isinstance(field, int) else field.encode() if isinstance(field, str) else field
        parts += [len(data).to_bytes(4), data]
    return b"".join(parts)


def digest(label: str, *fields: Field) -> bytes:
    return hashlib.sha256(frame(label, *fields)).digest()


def prf(key: bytes, label: str, *fields: Field, size: int = 32) -> bytes:
    """HKDF-Expand with SHA-256. The key must already be uniform. The info is a digest, so fields may be long."""
    return HKDFExpand(SHA256(), size, digest(label, *fields)).derive(key)


def same(a: bytes, b: bytes) -> bool:
    """Equality in constant time."""
    return hmac.compare_digest(a, b)
