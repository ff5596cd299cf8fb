"""Vectors, matrices and polynomials mod q, for q < 2^30, in 64-bit integers."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.int64]


def ceil_div(a: int, b: int) -> int:
    """⌈a / b⌉."""
    return -(-a // b)


def ceil_log2(a: int) -> int:
    """⌈log₂ a⌉, exactly."""
    return (a - 1).bit_length()


def zeros(*shape: int) -> Array:
    """An array of zeros."""
    return np.zeros(shape, np.int64)


def ones(*shape: int) -> Array:
    """An array of ones."""
    return np.ones(shape, np.int64)


def dot(a: Array, b: Array, q: int) -> Array:
    """a·b mod q, for entries between -q and q, a few terms at a time so that no sum overflows."""
    step = 2**62 // q**2
    total = zeros(*a.shape[:-1], *b.shape[1:])
    for i in range(0, len(b), step):
        total = (total + a[..., i : i + step] @ b[i : i + step]) % q
    return total


def prime_factors(n: int) -> list[int]:
    """The prime factors of n with their multiplicity, by trial division."""
    factors, p = [], 2
    while p * p <= n:
        while n % p == 0:
            factors.append(p)
            n //= p
        p += 1
    return [*factors, n] if n > 1 else factors


def least_primitive_root(q: int) -> int:
    """The least generator of the units mod the odd prime q."""
    factors = prime_factors(q - 1)
    return next(g for g in range(2, q) if all(pow(g, (q - 1) // p, q) != 1 for p in factors))


def lagrange(points: Array, targets: Array, q: int) -> Array:
    """The matrix that takes a polynomial's values at `points` to its values at `targets`.

    Entry (t, i) is the product over j ≠ i of (targets[t] - points[j]) / (points[i] - points[j]).
    """
    count = len(points)
    before, after = ones(count, len(targets)), ones(count, len(targets))
    for i in range(1, count):
        before[i] = before[i - 1] * (targets - points[i - 1]) % q
        after[-i - 1] = after[-i] * (targets - points[-i]) % q

    denominators = ones(count)
    for point in points:
        denominators = denominators * np.where(points == point, 1, points - point) % q
    inverses: Array = np.array([pow(int(value), -1, q) for value in denominators])
    return (before * after % q).T * inverses % q
