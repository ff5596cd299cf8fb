"""The dimensions of a compact and of a slim proof (compact.md and slim.md, "Dimensions")."""

from dataclasses import dataclass
from functools import cache
from itertools import count, product
from math import isqrt

from .arithmetic import ceil_div, ceil_log2
from .errors import require
from .params import Level
from .rows import Rows, Size


@dataclass(frozen=True)
class CompactPlan(Rows):
    """Rows, and σ sets of challenges."""

    sigma: int

    @property
    def cost(self) -> int:
        """About as many bits as the proof has."""
        p, t, K, sigma = self.p, self.t, self.K, self.sigma
        return p.k * (t * (self.R + 3 * sigma) + sigma * (4 * K + t)) + 8 * p.d * t * ceil_log2(K)


def compact_plan(p: Level, size: Size) -> CompactPlan:
    """The cheapest candidate."""
    odds = 2 ** (p.security + 1)
    t = next(t for t in count() if 5**t * odds <= 8**t)
    candidates = []
    for K in (2**i for i in range(17)):
        if t < K and (p.q - 1) % K == 0 and (p.q - 1) // K >= 9:
            sigma = next(s for s in count() if (2 * 8 * K + 2**s) * odds <= p.q**s)
            candidates.append(CompactPlan(p, size, K, c=8, b=K - t, t=t, sigma=sigma))
    require(candidates and size.is_provable(p.q), "the parameters allow no compact proof")
    best = min(candidates, key=lambda plan: plan.cost)  # Of equals, the first.
    require(best.n * (best.R + 3 * best.sigma) <= 2**28, "the compact proof would be too large")
    return best


@dataclass(frozen=True)
class SlimPlan(Rows):
    """Rows, a field of degree σ, and g bits of work."""

    sigma: int
    g: int

    @property
    def kappa(self) -> int:
        """Rounds of the sumcheck."""
        return ceil_log2(self.K)

    @property
    def degrees(self) -> list[int]:
        """The degree of each round's polynomial, which is also its number of pads."""
        return [3] * (self.kappa - 1) + [5]

    @property
    def cost(self) -> int:
        """About as many bits as the proof has, with the longest path."""
        p, t, n, R = self.p, self.t, self.n, self.R
        S = sum(2 * min(t, n >> i + 1) - min(t, n >> i) for i in range(ceil_log2(n)))
        elements = sum(self.degrees) + 2 * R + 3 + self.K
        return p.k * (t * (R + 1) + self.sigma * elements) + 8 * p.s * (t + 2 * S)


def ceil_sqrt(numerator: int, denominator: int) -> int:
    """The least x with x²·denominator ≥ numerator, which is positive."""
    return isqrt(ceil_div(numerator, denominator) - 1) + 1


def slim_candidate(p: Level, size: Size, kappa: int, c: int, m: int) -> SlimPlan:
    """What follows from a choice of K = 2^κ, c and m."""
    g, odds = min(14, p.security // 8), 2 ** (p.security + 1)
    K = 2**kappa
    n, D = c * K, K - 1
    A = ceil_sqrt((2 * m + 1) ** 2 * K * n, (2 * m) ** 2)
    t = next(t for t in count() if A**t * (odds >> g) <= n**t)
    E = ceil_div((2 * m + 1) ** 7 * n**2 * ceil_sqrt(n**3, D**3), 384)
    L = n * (A - D) // (A**2 - n * D)
    sigma = next(s for s in count(2) if (E + L * (2**s + 4 * kappa + 4)) * odds <= p.q**s - 1)
    return SlimPlan(p, size, K, c, b=K - t - 2 * sigma, t=t, sigma=sigma, g=g)


@cache
def slim_plan(p: Level, size: Size) -> SlimPlan:
    """The cheapest candidate that has room for its pads."""
    candidates = (
        slim_candidate(p, size, kappa, c, m)
        for kappa, c, m in product(range(2, 17), (4, 8, 16, 32), range(3, 17))
        if (p.q - 1) % 2**kappa == 0 and (c + 1) * 2**kappa < p.q
    )
    kept = [x for x in candidates if x.sigma <= 32 and x.b >= sum(x.degrees) * x.sigma]
    require(kept and size.is_provable(p.q), "the parameters allow no slim proof")
    return min(kept, key=lambda plan: plan.cost)  # Of equals, the first.
