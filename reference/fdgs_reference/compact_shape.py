"""The dimensions of a compact proof and its points (compact.md, the first two sections)."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from .arithmetic import Array, ceil_div, ceil_log2, least_primitive_root, zeros
from .errors import require
from .params import Params

COSETS = 8


@dataclass(frozen=True)
class Shape:
    """How N bits and T triples fill rows of K points, of which t hold randomness."""

    p: Params
    N: int
    T: int
    t: int
    K: int

    @property
    def n(self) -> int:
        """Columns."""
        return COSETS * self.K

    @property
    def sigma(self) -> int:
        """Sets of challenges."""
        odds = 2 ** (self.p.security + 1)
        return next(s for s in count() if (2 * self.n + 2**s) * odds <= self.p.q**s)

    @property
    def b(self) -> int:
        """Witness points."""
        return self.K - self.t

    @property
    def R_bits(self) -> int:
        """Rows of bits."""
        return ceil_div(self.N, self.b)

    @property
    def R_triples(self) -> int:
        """Groups of three rows."""
        return ceil_div(self.T, self.b)

    @property
    def R(self) -> int:
        """Rows."""
        return self.R_bits + 3 * self.R_triples

    @property
    def cost(self) -> int:
        """About as many bits as the proof has."""
        p, t, K, sigma = self.p, self.t, self.K, self.sigma
        return p.k * (t * (self.R + 3 * sigma) + sigma * (4 * K + t)) + 8 * p.d * t * ceil_log2(K)

    def cosets(self) -> Array:
        """The points of H and of the eight cosets that hold columns, by coset and position."""
        q, digits = self.p.q, ceil_log2(self.K)
        g = least_primitive_root(q)
        omega = pow(g, (q - 1) // self.K, q)
        H = np.array([pow(omega, int(f"{i:0{digits}b}"[::-1], 2), q) for i in range(self.K)])
        return np.array([pow(g, c, q) * H % q for c in range(1 + COSETS)])

    def lay_out(self, vector: Array) -> Array:
        """The table that has a vector's entries on the witness points, by position in H and row."""
        bits, triples = zeros(self.K * self.R_bits), zeros(self.K * 3 * self.R_triples)
        bits[: self.N] = vector[: self.N]
        triples[: 3 * self.T] = vector[self.N :]
        return np.hstack([bits.reshape(self.K, -1), triples.reshape(self.K, -1)])


def choose_shape(p: Params, N: int, T: int, largest_count: int) -> Shape:
    """The cheapest candidate."""
    t = next(t for t in count() if 5**t * 2 ** (p.security + 1) <= 8**t)
    sizes = (2**i for i in range(17))
    candidates = [K for K in sizes if t < K and (p.q - 1) % K == 0 and (p.q - 1) // K > COSETS]
    possible = candidates and N + 3 * T <= 2**24 and largest_count < p.q
    require(possible, "the group's parameters allow no compact proof")
    best = min((Shape(p, N, T, t, K) for K in candidates), key=lambda shape: (shape.cost, shape.K))
    require(best.n * (best.R + 3 * best.sigma) <= 2**28, "the compact proof would be too large")
    return best
