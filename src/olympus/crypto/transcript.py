"""Fiat-Shamir. A proof is written and read through its transcript, so no byte of it can stay out of a challenge.

    state_0     = H(protocol, statement)
    state_(k+1) = H(state_k, label, message)
    challenge   = H(state, label) mod r, never 0, and then itself a message

Points are compressed, and scalars are 32 big-endian bytes below r, so a proof has one spelling.
"""

from typing import TypeVar

from olympus.crypto.curve import G1, G2, ORDER, hash_to_scalar
from olympus.crypto.framing import Field, digest
from olympus.errors import InvalidInput

Element = G1 | G2 | int
P = TypeVar("P", G1, G2)

_SCALAR_SIZE = 32


class BadProof(InvalidInput):
    """A proof that is malformed or does not hold."""


class Transcript:
    def __init__(self, protocol: str, *statement: Field) -> None:
        self._state = digest(protocol, *statement)

    def absorb(self, label: str, *elements: Element) -> None:
        """For what both sides can compute, and so is not sent."""
        self._absorb(label, _encode(elements))

    def challenge(self, label: str) -> int:
        value = hash_to_scalar("transcript-challenge", self._state, label) or 1
        self.absorb(label, value)
        return value

    def fork(self) -> "Transcript":
        return Transcript("transcript-fork", self._state)

    def _absorb(self, label: str, data: bytes) -> None:
        self._state = digest("transcript-message", self._state, label, data)


class Writer(Transcript):
    """The prover's side."""

    proof = b""

    def send(self, label: str, *elements: Element) -> None:
        data = _encode(elements)
        self._absorb(label, data)
        self.proof += data


class Reader(Transcript):
    """The verifier's side. It gives out only points of prime order: never the identity."""

    def __init__(self, proof: bytes, protocol: str, *statement: Field) -> None:
        super().__init__(protocol, *statement)
        self._unread = proof

    def points(self, label: str, group: type[P], count: int) -> list[P]:
        return [group.from_bytes(chunk) for chunk in self._receive(label, group.SIZE, count)]

    def scalars(self, label: str, count: int) -> list[int]:
        values = [int.from_bytes(chunk) for chunk in self._receive(label, _SCALAR_SIZE, count)]
        if any(value >= ORDER for value in values):
            raise BadProof("a scalar is not below the group's order")
        return values

    def finish(self) -> None:
        if self._unread:
            raise BadProof("there are bytes after the end of the proof")

    def _receive(self, label: str, size: int, count: int) -> list[bytes]:
        data, self._unread = self._unread[: size * count], self._unread[size * count :]
        if len(data) != size * count:
            raise BadProof("the proof is cut short")
        self._absorb(label, data)
        return [data[at : at + size] for at in range(0, len(data), size)]


def _encode(elements: tuple[Element, ...]) -> bytes:
    return b"".join((e % ORDER).to_bytes(_SCALAR_SIZE) if isinstance(e, int) else bytes(e) for e in elements)
