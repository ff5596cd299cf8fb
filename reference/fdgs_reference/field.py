"""The field F′ of the slim proof (slim.md, "The field").

In an array of elements, the last axis holds the σ coordinates.
"""

from functools import cache

import numpy as np

from .arithmetic import Array, dot, prime_factors, zeros
from .errors import Invalid


class Field:
    """F_q[X] modulo X^σ − X − c₀."""

    def __init__(self, q: int, sigma: int, c0: int) -> None:
        self.q, self.sigma, self.c0 = q, sigma, c0
        powers = zeros(2 * sigma - 1, sigma)
        powers[:sigma] = np.eye(sigma)
        for i in range(sigma - 1):
            powers[sigma + i] = c0 * powers[i] + powers[i + 1]
        self.basis: Array = powers[:sigma]
        self.one: Array = powers[0]
        self.table = powers[np.add.outer(range(sigma), range(sigma)).ravel()]

    def reduce(self, terms: Array) -> Array:
        """Σ terms[…, i, j]·Xⁱ·Xʲ."""
        return dot(terms.reshape(*terms.shape[:-2], -1) % self.q, self.table, self.q)

    def times(self, a: Array, b: Array) -> Array:
        """a·b, element by element."""
        return self.reduce(a[..., :, None] % self.q * (b[..., None, :] % self.q))

    def combine(self, weights: Array, values: Array) -> Array:
        """Σ weights[i]·values[i], where each of the values may be many elements."""
        terms = dot(weights.T, values.reshape(len(values), -1), self.q)
        return self.reduce(np.moveaxis(terms.reshape(self.sigma, *values.shape[1:]), 0, -2))

    def power(self, a: Array, exponent: int) -> Array:
        """a to a power that is not negative."""
        result = self.one
        for bit in f"{exponent:b}":
            result = self.times(result, result)
            if bit == "1":
                result = self.times(result, a)
        return result

    def is_a_field(self) -> bool:
        """Rabin's test: X lies in F_(q^σ), and modulo no factor in a smaller field."""
        q, sigma, X = self.q, self.sigma, self.basis[1]
        if not np.array_equal(self.power(X, q**sigma), X):
            return False
        # The ring is now a product of subfields of F_(q^σ), so this power tells the units.
        gaps = (self.power(X, q ** (sigma // p)) - X for p in set(prime_factors(sigma)))
        return all(np.array_equal(self.power(gap, q**sigma - 1), self.one) for gap in gaps)

    def from_list(self, residues: Array) -> Array:
        """The elements of a list."""
        return residues.reshape(self.sigma, -1).T


@cache
def extension(q: int, sigma: int) -> Field:
    """F′, with the least c₀."""
    for c0 in range(1, q):
        if (field := Field(q, sigma, c0)).is_a_field():
            return field
    raise Invalid("the parameters allow no slim proof")
