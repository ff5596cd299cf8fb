"""The arithmetic agrees with Python's unbounded integers at the largest modulus."""

from itertools import product

import numpy as np
import pytest

from fdgs_reference.arithmetic import dot, lagrange
from fdgs_reference.field import Field, extension

Q = 2**30 - 35


def test_dot_does_not_overflow():
    extreme = np.full(1000, Q - 1)
    assert dot(extreme, extreme, Q) == 1000


def test_lagrange_evaluates_the_polynomial():
    def values(points):
        return np.array([((Q - 2) * int(x) ** 3 + 7 * int(x) + 1) % Q for x in points])

    points, targets = np.array([Q - 1, 0, 5, Q // 2]), np.array([5, 6, Q - 3])
    assert np.array_equal(dot(lagrange(points, targets, Q), values(points), Q), values(targets))


def test_field_multiplies_as_polynomials_do():
    F = extension(Q, 3)
    a, b = [Q - 1, Q - 2, Q - 3], [Q - 5, Q // 2, Q - 7]
    c = [sum(a[i] * b[k - i] for i in range(3) if 0 <= k - i < 3) for k in range(5)]
    due = [c[0] + F.c0 * c[3], c[1] + c[3] + F.c0 * c[4], c[2] + c[4]]
    assert F.times(np.array(a), np.array(b)).tolist() == [x % Q for x in due]


@pytest.mark.parametrize(("q", "sigma"), [(5, 2), (7, 3), (7, 4), (5, 5), (3, 6)])
def test_ring_is_a_field_unless_it_has_zero_divisors(q, sigma):
    elements = np.array(list(product(range(q), repeat=sigma))[1:])
    low_degree = elements[~elements[:, sigma // 2 + 1 :].any(axis=1)]
    for c0 in range(1, q):
        ring = Field(q, sigma, c0)
        assert ring.is_a_field() == all(ring.times(a, elements).any(1).all() for a in low_degree)
