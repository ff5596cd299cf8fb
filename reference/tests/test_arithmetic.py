"""The arithmetic agrees with Python's unbounded integers at the largest modulus."""

import numpy as np

from fdgs_reference.arithmetic import dot, lagrange

Q = 2**30 - 35


def test_dot_does_not_overflow():
    extreme = np.full(1000, Q - 1)
    assert dot(extreme, extreme, Q) == 1000


def test_lagrange_evaluates_the_polynomial():
    def values(points):
        return np.array([((Q - 2) * int(x) ** 3 + 7 * int(x) + 1) % Q for x in points])

    points, targets = np.array([Q - 1, 0, 5, Q // 2]), np.array([5, 6, Q - 3])
    assert np.array_equal(dot(lagrange(points, targets, Q), values(points), Q), values(targets))
