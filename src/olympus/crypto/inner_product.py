"""The inner-product argument of Bulletproofs (Bünz et al.; S&P 2018), protocol 2. It shows knowledge of a and b with

    P = <a, G> + <b, H'> + <a, b> * Q,    H'_i = y^-i * H_i

Each round halves the vectors:

    L  = <a_lo, G_hi> + <b_hi, H'_lo> + <a_lo, b_hi> * Q        a = u * a_lo + a_hi / u      G  = G_lo / u + u * G_hi
    R  = <a_hi, G_lo> + <b_lo, H'_hi> + <a_hi, b_lo> * Q        b = b_lo / u + u * b_hi      H' = u * H'_lo + H'_hi / u

and turns P into P + u^2 * L + R / u^2. We stop at length 4, not 1: two more rounds would send as many bytes as they
save. The argument is not zero-knowledge by itself, and need not be: the range proof has blinded a and b.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from olympus.crypto.curve import G1, ORDER, inverse, weighted_sum
from olympus.crypto.transcript import Reader, Writer

_LAST_LENGTH = 4


def dot(a: Iterable[int], b: Iterable[int]) -> int:
    return sum(x * y for x, y in zip(a, b, strict=True)) % ORDER


def powers(base: int, count: int) -> list[int]:
    result = [1]
    while len(result) < count:
        result.append(result[-1] * base % ORDER)
    return result


@dataclass(frozen=True)
class _Generators:
    """The points scale * ratio^i * points[i]. Kept so, a fold costs one multiplication for each pair and not two."""

    points: Sequence[G1]
    ratio: int = 1
    scale: int = 1

    def terms(self, scalars: Sequence[int], start: int) -> list[tuple[int, G1]]:
        factors = powers(self.ratio, len(self.points))
        return [(x * self.scale * factors[i], self.points[i]) for i, x in enumerate(scalars, start)]

    def fold(self, low: int, high: int) -> "_Generators":
        """low * the first half + high * the second, where low = 1 / high."""
        half = len(self.points) // 2
        weight = high * high * pow(self.ratio, half, ORDER)
        points = [p + weight * q for p, q in zip(self.points[:half], self.points[half:], strict=True)]
        return _Generators(points, self.ratio, self.scale * low % ORDER)


def prove(writer: Writer, g: Sequence[G1], h: Sequence[G1], y: int, q: G1, a: list[int], b: list[int]) -> None:
    gs, hs = _Generators(g), _Generators(h, inverse(y))
    while len(a) > _LAST_LENGTH:
        half = len(a) // 2
        a_lo, a_hi, b_lo, b_hi = a[:half], a[half:], b[:half], b[half:]
        left = weighted_sum([*gs.terms(a_lo, half), *hs.terms(b_hi, 0), (dot(a_lo, b_hi), q)])
        right = weighted_sum([*gs.terms(a_hi, 0), *hs.terms(b_lo, half), (dot(a_hi, b_lo), q)])
        writer.send("L, R", left, right)
        u = writer.challenge("u")
        v = inverse(u)
        a = [(u * lo + v * hi) % ORDER for lo, hi in zip(a_lo, a_hi, strict=True)]
        b = [(v * lo + u * hi) % ORDER for lo, hi in zip(b_lo, b_hi, strict=True)]
        if half > _LAST_LENGTH:
            gs, hs = gs.fold(v, u), hs.fold(u, v)
    writer.send("a, b", *a, *b)


@dataclass(frozen=True)
class Opening:
    """The argument holds exactly if  P + sum of `rounds` = <a, G> + <b, H'> + product * Q.  The caller checks that."""

    rounds: list[tuple[int, G1]]
    a: list[int]
    b: list[int]
    product: int


def read(reader: Reader, length: int) -> Opening:
    rounds: list[tuple[int, G1]] = []
    challenges: list[tuple[int, int]] = []
    while length > _LAST_LENGTH:
        left, right = reader.points("L, R", G1, 2)
        u = reader.challenge("u")
        v = inverse(u)
        rounds += [(u * u, left), (v * v, right)]
        challenges.append((u, v))
        length //= 2
    last = reader.scalars("a, b", 2 * length)
    a, b = last[:length], last[length:]
    product = dot(a, b)
    # Undo the folds on the scalars, so that no generator has to be folded.
    for u, v in reversed(challenges):
        a = [x * factor % ORDER for factor in (v, u) for x in a]
        b = [x * factor % ORDER for factor in (u, v) for x in b]
    return Opening(rounds, a, b, product)
