"""Argon2id (RFC 9106), which makes each guess at a password cost memory and time."""

import os
import threading

from cryptography.hazmat.primitives.kdf.argon2 import Argon2id

# More at once would finish no sooner. They would take memory, and starve the threads that have a deadline to meet.
_cores = threading.BoundedSemaphore(os.cpu_count() or 1)


def stretch(secret: bytes, salt: bytes, memory_kib: int, iterations: int) -> bytes:
    """32 bytes, from one lane."""
    with _cores:
        return Argon2id(salt=salt, length=32, iterations=iterations, lanes=1, memory_cost=memory_kib).derive(secret)
