"""The backup of a master seed, XOR-shared over all n pIdPs.

    pIdP j's piece of seed_i = PRF(s_ij, i, epoch)        for j != i
    pIdP i's piece of seed_i = seed_i xor all the others

Both ends of a pair can derive a piece while they hold their seeds, so resharing sends nothing. Pieces of different
epochs do not combine, and without i's own piece the others are just random bytes.
"""

import operator
from collections.abc import Iterable
from functools import reduce

from olympus.crypto.framing import prf
from olympus.crypto.zero_share import PairwiseSeeds
from olympus.keys.seed import SEED_SIZE, MasterSeed
from olympus.model.epoch import Epoch


def pieces(seed: MasterSeed, pairwise: PairwiseSeeds, epoch: Epoch) -> dict[int, bytes]:
    """What one pIdP holds, by the owner of the seed. A lone server's piece would be its seed, so it holds none."""

    def piece(s_ij: bytes, owner: int) -> bytes:
        return prf(s_ij, "backup-piece", owner, epoch.counter, epoch.nonce, size=SEED_SIZE)

    held = {j: piece(s_ij, j) for j, s_ij in pairwise.seeds.items()}
    given = [piece(s_ij, pairwise.index) for s_ij in pairwise.seeds.values()]
    return held | {pairwise.index: _xor([seed.secret, *given])} if held else {}


def recombine(all_pieces: Iterable[bytes]) -> MasterSeed:
    return MasterSeed(_xor(all_pieces))


def _xor(values: Iterable[bytes]) -> bytes:
    return reduce(operator.xor, map(int.from_bytes, values)).to_bytes(SEED_SIZE)
