"""RSA signatures from n additive shares of the private exponent.

    dealer    d = d_1 + ... + d_n over the integers
    pIdP i    s_i = m^(d_i) * product over j != i of PRF(s_ij, m)^sign(i, j)  mod N
    client    s = s_1 * ... * s_n mod N

m is the PKCS #1 v1.5 encoding of a SHA-256 digest, so s is an ordinary signature. The masks cancel in the product of
all n parts for one m, and make each part alone uniform in Z_N*.
"""

import hashlib
import math
from collections.abc import Sequence

import gmpy2
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey, RSAPublicKey
from cryptography.hazmat.primitives.hashes import SHA256

from olympus.crypto.framing import RandomBytes
from olympus.crypto.modexp import Backend, best_backend
from olympus.crypto.zero_share import PairwiseSeeds
from olympus.errors import ProtocolError

_SLACK_BYTES = 16
_SHA256_DIGEST_INFO = bytes.fromhex("3031300d060960864801650304020105000420")  # RFC 8017, section 9.2


def share_size(modulus: int) -> int:
    """The bytes of randomness that hide a number below N, to within 2^-128."""
    return _size(modulus) + _SLACK_BYTES


def split(key: RSAPrivateKey, count: int, random: RandomBytes) -> list[int]:
    """The last share is negative."""
    numbers = key.private_numbers()
    shares = [int.from_bytes(random(share_size(numbers.public_numbers.n))) for _ in range(count - 1)]
    return [*shares, numbers.d - sum(shares)]


class ShareSigner:
    def __init__(self, d_i: int, modulus: int, seeds: PairwiseSeeds, backend: Backend | None = None) -> None:
        self._power = (backend or best_backend())(abs(d_i), modulus)
        self._negative = d_i < 0
        self._modulus = modulus
        self._seeds = seeds

    def __call__(self, message: bytes) -> bytes:
        n = self._modulus
        encoded = _encode(message, _size(n))
        m = int.from_bytes(encoded)
        part = self._power(int(gmpy2.invert(m, n)) if self._negative else m)
        multiplied, divided = self._seeds.terms("rsa-mask", encoded, size=share_size(n))
        part = math.prod(multiplied, start=gmpy2.mpz(part)) * gmpy2.invert(math.prod(divided, start=gmpy2.mpz(1)), n)
        return int(part % n).to_bytes(_size(n))


def combine(key: RSAPublicKey, message: bytes, parts: Sequence[bytes]) -> bytes:
    """The signature, verified, at the full length of the modulus."""
    n = key.public_numbers().n
    if all(len(part) == _size(n) for part in parts):
        signature = (math.prod(int.from_bytes(part) for part in parts) % n).to_bytes(_size(n))
        if is_signed(key, message, signature):
            return signature
    raise ProtocolError("the pIdPs' parts do not make a valid signature: one of them holds or sent a wrong share")


def is_signed(key: RSAPublicKey, message: bytes, signature: bytes) -> bool:
    try:
        key.verify(signature, message, PKCS1v15(), SHA256())
    except InvalidSignature:
        return False
    return True


def _size(modulus: int) -> int:
    return (modulus.bit_length() + 7) // 8


def _encode(message: bytes, size: int) -> bytes:
    tail = b"\0" + _SHA256_DIGEST_INFO + hashlib.sha256(message).digest()
    return b"\0\1" + tail.rjust(size - 2, b"\xff")
