"""Authenticated encryption: under a key (AES-256-GCM, nonce first), or to an X25519 public key (HPKE, RFC 9180).

`context` is a frame that says what is sealed and for whom. Opening under another context fails.
"""

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hpke
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from olympus.crypto.framing import RandomBytes
from olympus.errors import InvalidInput

_NONCE_SIZE = 12
_SUITE = hpke.Suite(hpke.KEM.X25519, hpke.KDF.HKDF_SHA256, hpke.AEAD.AES_256_GCM)


class CannotUnseal(InvalidInput):
    def __init__(self) -> None:
        super().__init__("sealed data does not open: the key is wrong or the data is damaged")


def seal(key: bytes, context: bytes, plaintext: bytes, random: RandomBytes) -> bytes:
    nonce = random(_NONCE_SIZE)
    return nonce + AESGCM(key).encrypt(nonce, plaintext, context)


def unseal(key: bytes, context: bytes, sealed: bytes) -> bytes:
    try:
        return AESGCM(key).decrypt(sealed[:_NONCE_SIZE], sealed[_NONCE_SIZE:], context)
    except (InvalidTag, ValueError):
        raise CannotUnseal from None


def seal_to(public_key: bytes, context: bytes, plaintext: bytes) -> bytes:
    return _SUITE.encrypt(plaintext, X25519PublicKey.from_public_bytes(public_key), info=context)


def unseal_with(key: X25519PrivateKey, context: bytes, sealed: bytes) -> bytes:
    try:
        return _SUITE.decrypt(sealed, key, info=context)
    except (InvalidTag, ValueError):
        raise CannotUnseal from None
