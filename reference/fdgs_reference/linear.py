"""Systems M·z = u, written down as equations between vectors.

`A @ x - G @ v` is an `Affine`: a band of rows of M, held as its non-zero blocks. Stacking such
bands gives M, which each proof system uses as it stands and knows nothing else about.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .arithmetic import Array, dot, ones, zeros


@dataclass(frozen=True)
class Term:
    """scale·matrix·z[columns], where a missing matrix is the identity."""

    scale: int
    matrix: Array | None
    columns: Array


@dataclass(frozen=True)
class Affine:
    """A vector that depends on the witness z: a sum of terms and a constant, mod q."""

    q: int
    terms: tuple[Term, ...]
    constant: Array

    __array_ufunc__ = None  # Makes numpy leave `matrix @ self` to `__rmatmul__`.

    def __add__(self, other: Affine | Array | int) -> Affine:
        if isinstance(other, Affine):
            return Affine(self.q, self.terms + other.terms, self.constant) + other.constant
        return replace(self, constant=(self.constant + other) % self.q)

    def __sub__(self, other: Affine | Array | int) -> Affine:
        return self + -1 * other

    def __rmul__(self, scalar: int) -> Affine:
        terms = tuple(replace(term, scale=scalar * term.scale % self.q) for term in self.terms)
        return Affine(self.q, terms, scalar * self.constant % self.q)

    def __rmatmul__(self, matrix: Array) -> Affine:
        terms = tuple(
            replace(t, matrix=matrix if t.matrix is None else dot(matrix, t.matrix, self.q))
            for t in self.terms
        )
        return Affine(self.q, terms, dot(matrix, self.constant, self.q))

    def __getitem__(self, rows: slice) -> Affine:
        terms = tuple(
            replace(t, columns=t.columns[rows])
            if t.matrix is None
            else replace(t, matrix=t.matrix[rows])
            for t in self.terms
        )
        return Affine(self.q, terms, self.constant[rows])

    def total(self) -> Affine:
        """|v|, the sum of the entries."""
        return ones(1, len(self.constant)) @ self


class System:
    """M and u, which grow by a band of rows with each equation."""

    def __init__(self, q: int) -> None:
        self.q = q
        self.width = 0
        self.bands: list[Affine] = []

    def columns(self, *shape: int) -> Array:
        """Lengthen z, and return the positions of its new entries."""
        new = self.width + np.arange(np.prod(shape)).reshape(shape)
        self.width += new.size
        return new

    def z(self, columns: Array) -> Affine:
        """The entries of z at some positions, as one vector."""
        return Affine(self.q, (Term(1, None, columns.ravel()),), zeros(columns.size))

    def weighted(self, weights: Sequence[int], digits: Array) -> Affine:
        """Σ weights[i]·z[digits[i]]."""
        first, *rest = (w * self.z(digit) for w, digit in zip(weights, digits, strict=True))
        return sum(rest, first)

    def equate(self, left: Affine, right: Array | int) -> None:
        """Add the rows `left = right`. Constants on the left move into u."""
        self.bands.append(left - right)

    @property
    def u(self) -> Array:
        """The right-hand side."""
        return -np.concatenate([band.constant for band in self.bands]) % self.q

    def times(self, z: Array) -> Array:
        """M·z."""
        rows = []
        for band in self.bands:
            total = zeros(len(band.constant))
            for term in band.terms:
                part = term.scale * z[term.columns] % self.q
                total += part if term.matrix is None else dot(term.matrix, part, self.q)
            rows.append(total % self.q)
        return np.concatenate(rows)

    def combine_rows(self, rho: Sequence[Array]) -> Array:
        """ρᵀM, for ρ given band by band."""
        total = zeros(self.width)
        for coefficients, band in zip(rho, self.bands, strict=True):
            for term in band.terms:
                part = term.scale * coefficients % self.q
                total[term.columns] += (
                    part if term.matrix is None else dot(part, term.matrix, self.q)
                )
        return total % self.q
