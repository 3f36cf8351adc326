"""The distributed, partially oblivious PRF of PESTO (Baum, Frederiksen, Hesse, Lehmann, Yanai; EuroS&P 2020).

    F(t, pw) = e(H1(pw), H2(t))^k,    k = k_1 + ... + k_n

    client    x   = r * H1(pw)
    pIdP i    y_i = e(k_i * x + z_i(t, x) * g1, H2(t))
    client    F   = (y_1 * ... * y_n)^(1/r)

The pIdPs see the tag t, so they can count evaluations for it, and x, which is uniform whatever the password is.
The z_i add to zero: they cancel in the product of n answers to one (t, x), and leave any other product random.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from olympus.crypto.curve import G1, G2, GT, ORDER, g1, pair, random_scalar
from olympus.crypto.framing import RandomBytes
from olympus.crypto.zero_share import PairwiseSeeds


@dataclass(frozen=True)
class Blinding:
    """The client's state between its message and the answers."""

    x: bytes
    r: int = field(repr=False)

    def finish(self, evaluations: Sequence[bytes]) -> bytes:
        return bytes(GT.product(evaluations) ** pow(self.r, -1, ORDER))


def blind(password: bytes, random: RandomBytes) -> Blinding:
    r = random_scalar(random)
    return Blinding(bytes(r * G1.hash("oprf-password", password)), r)


def evaluate(k_i: int, seeds: PairwiseSeeds, tag: bytes, x: bytes) -> bytes:
    point = G1.from_bytes(x)
    z_i = seeds.zero_scalar("oprf-mask", tag, x)
    return bytes(pair(k_i * point + z_i * g1, G2.hash("oprf-tag", tag)))
