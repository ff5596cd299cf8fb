"""A ciphertext as equations in its coins (files.md, "Signatures, openings and denials")."""

from .group import Group
from .linear import Affine


def head(group: Group, coins: Affine) -> Affine:
    """B·r + e′."""
    p = group.params
    product = group.B @ coins[: p.m_E]
    return product + coins[p.n_E : 2 * p.n_E] if p.short_coins else product


def tail(group: Group, b: int, coins: Affine, index: Affine) -> Affine:
    """P_b·r + e″ + h·index, with b counted from 0."""
    p = group.params
    product = group.P[b] @ coins[: p.m_E] + p.h * index
    return product + coins[2 * p.n_E :] if p.short_coins else product
