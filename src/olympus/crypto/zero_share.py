"""Shares of zero, made without talking.

    z_i(label) = sum over j != i of sign(i, j) * PRF(s_ij, label),    sign(i, j) = -sign(j, i)

Each term appears twice with opposite signs, so the n values add to 0 over the integers, and hence modulo anything.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from olympus.crypto.curve import ORDER
from olympus.crypto.framing import Field, prf


@dataclass(frozen=True)
class PairwiseSeeds:
    """The seeds s_ij of pIdP i, by j."""

    index: int
    seeds: Mapping[int, bytes] = field(repr=False)

    def terms(self, label: str, *fields: Field, size: int) -> tuple[list[int], list[int]]:
        """The PRF values of `size` bytes: those with sign +1, and those with sign -1."""
        added: list[int] = []
        subtracted: list[int] = []
        for peer, seed in self.seeds.items():
            (added if self.index < peer else subtracted).append(int.from_bytes(prf(seed, label, *fields, size=size)))
        return added, subtracted

    def zero_integer(self, label: str, *fields: Field, size: int) -> int:
        added, subtracted = self.terms(label, *fields, size=size)
        return sum(added) - sum(subtracted)

    def zero_scalar(self, label: str, *fields: Field) -> int:
        return self.zero_integer(label, *fields, size=64) % ORDER
