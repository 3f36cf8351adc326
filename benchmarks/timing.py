"""Timing in units of one OpenSSL RSA-2048 signature, so that figures carry from one machine to another."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.hashes import SHA256

from benchmarks.report import Row


@dataclass(frozen=True)
class Cost:
    milliseconds: float
    signatures: float

    def row(self, what: str, at_most: float | None = None) -> Row:
        return Row(f"{what} ({self.milliseconds:.2f} ms)", self.signatures, "sig", at_most)


@cache
def _reference_key() -> rsa.RSAPrivateKey:
    return rsa.generate_private_key(65537, 2048)


def _sign() -> None:
    _reference_key().sign(b"reference", padding.PKCS1v15(), SHA256())


def _cpu_seconds(work: Callable[[], object]) -> float:
    start = time.thread_time()
    work()
    return time.thread_time() - start


def cost(work: Callable[[], object], rounds: int = 200) -> Cost:
    """Medians of CPU time. The reference runs between the rounds, so that both see the same machine."""
    work(), _sign()
    own, reference = zip(*((_cpu_seconds(work), _cpu_seconds(_sign)) for _ in range(rounds)), strict=True)
    return Cost(statistics.median(own) * 1000, statistics.median(own) / statistics.median(reference))
