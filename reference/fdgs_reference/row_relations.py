"""The three relations as the compact and the slim proof have them (rows.md, "Relations")."""

import math
from dataclasses import dataclass

import numpy as np

from . import encryption
from .arithmetic import Array, dot, ones
from .encoding import weights
from .group import Group
from .linear import Affine, System
from .rows import Size
from .statement import Signing, Tagging, Tracing


class Relation(System):
    """M·w = u for N bits followed by T triples, and the recipe for a set's ρ."""

    def __init__(self, q: int, count: int) -> None:
        super().__init__(q)
        self.count = count
        self.N = self.T = self.draws = 0
        self.factors: list[tuple[Array, ...]] = []

    @property
    def size(self) -> Size:
        """N, T and the count."""
        return Size(self.N, self.T, self.count)

    def bits(self, *shape: int) -> Array:
        """The positions of new bits, which must all come before the first triple."""
        positions = self.columns(*shape)
        self.N += positions.size
        return positions

    def bounded(self, bound: int, length: int) -> Affine:
        """A new vector with entries from −bound to bound, as one vector of bits for each weight."""
        scales = weights(2 * bound)
        return self.weighted(scales, self.bits(len(scales), length)) - bound

    def triples(self, how_many: int) -> list[Affine]:
        """New vectors X, Y and Z, with X·Y = Z entry by entry."""
        self.T += how_many
        return [self.z(slot) for slot in self.columns(how_many, 3).T]

    def challenges(self, *shape: int) -> Array:
        """The places of new challenges among those that a set draws."""
        places = self.draws + np.arange(np.prod(shape)).reshape(shape)
        self.draws += places.size
        return places

    def constrain(self, left: Affine, right: Array | int, *factors: Array) -> None:
        """Add `left = right`, whose coefficients are one challenge or the product of two."""
        self.equate(left, right)
        self.factors.append(factors)

    def rho(self, drawn: Array) -> list[Array]:
        """The coefficients of each constraint, from what a set drew."""
        return [np.ravel(math.prod(drawn[i] for i in factors)) % self.q for factors in self.factors]


def relation_of(group: Group, statement: Signing | Tracing) -> Relation:
    """The relation that a proof of the statement is about."""
    if isinstance(statement, Signing):
        return signing(group, statement)
    return tracing(group, statement)


def signing(group: Group, statement: Signing) -> Relation:
    """The signing relation. Levels count from 0 here, and from 1 in the specification."""
    p, A, G = group.params, group.A, group.G
    relation = Relation(p.q, count=p.node_bits)
    z, draw, constrain = relation.z, relation.challenges, relation.constrain

    j = relation.bits(p.depth)
    nodes = relation.bits(p.depth, 2, p.node_bits)
    x = relation.bits(p.m)
    coins = [
        relation.bounded(p.beta, p.coins) if p.short_coins else z(relation.bits(p.coins))
        for _ in range(2)
    ]
    tag_clause = TagClause.begin(relation, statement.tagging) if statement.tagging else None
    selections = [relation.triples(p.n_H) for _ in range(p.depth)]
    leaf_selection, inversion = relation.triples(1), relation.triples(1)

    eta, alpha = draw(p.n_H), draw(p.depth + 1)
    xi, phi, theta = draw(p.depth, p.n_H), draw(p.depth, p.n_H), draw(4)
    psi, epsilon, tau = draw(p.n_E), draw(2), draw(2, p.depth)

    # The node on the path is L + j·(R - L), and the hash of what lies below it.
    constrain(A @ z(nodes[0]), dot(G, statement.root, p.q), alpha[0], eta)
    for i, ((X, Y, Z), below) in enumerate(zip(selections, [*nodes[1:], x], strict=True)):
        L, R = map(z, nodes[i])
        constrain(A @ z(below) - G @ L - Z, 0, alpha[i + 1], eta)
        constrain(X - ones(p.n_H, 1) @ z(j[i]), 0, xi[i])
        constrain(Y + G @ L - G @ R, 0, phi[i])

    # The number of ones in the leaf has an inverse, so the leaf is not empty.
    L, R = map(z, nodes[-1])
    X, Y, Z = leaf_selection
    weight, _inverse, product = inversion
    constrain(X - z(j[-1]), 0, theta[0])
    constrain(Y + L.total() - R.total(), 0, theta[1])
    constrain(weight - L.total() - Z, 0, theta[2])
    constrain(product, 1, theta[3])

    for b, c in enumerate(statement.ciphertexts):
        constrain(encryption.head(group, coins[b]), c.head, epsilon[b], psi)
        constrain(encryption.tail(group, b, coins[b], z(j)), c.tail, tau[b])
    if tag_clause:
        tag_clause.finish(relation, z(x))
    return relation


@dataclass(frozen=True)
class TagClause:
    """The clause of a scoped signature (scopes.md, "As constraints")."""

    tag: Tagging
    s: Affine
    error: Affine

    @classmethod
    def begin(cls, relation: Relation, tag: Tagging) -> "TagClause":
        """Add its bits: s, and those of the error e + wide ∘ e′."""
        r, scales = len(tag.low), weights(tag.W - 1)
        s = relation.z(relation.bits(len(tag.T)))
        e = relation.weighted(scales, relation.bits(len(scales), r))
        return cls(tag, s, e + np.diag(tag.wide) @ relation.z(relation.bits(r)))

    def finish(self, relation: Relation, x: Affine) -> None:
        """Add its triples, challenges and constraints."""
        draw, constrain = relation.challenges, relation.constrain
        Q, r = len(self.tag.T), len(self.tag.low)
        triples = [relation.triples(r) for _ in range(Q)]
        nu, xi, phi, chi = draw(1), draw(Q, r), draw(Q, r), draw(r)

        constrain(self.s.total(), 1, nu)
        for i, (X, Y, _) in enumerate(triples):
            constrain(X - ones(r, 1) @ self.s[i : i + 1], 0, xi[i])
            constrain(Y - self.tag.T[i] @ x, 0, phi[i])
        constrain(sum((Z for _, _, Z in triples), -1 * self.error), self.tag.low, chi)


def tracing(group: Group, statement: Tracing) -> Relation:
    """The opening or the denial relation."""
    p, c1, delta = group.params, statement.c1, statement.delta
    relation = Relation(p.q, count=p.depth if statement.denial else 0)
    z, draw, constrain = relation.z, relation.challenges, relation.constrain

    width = p.n_E + p.m_E
    key, noise = relation.bounded(p.beta, p.depth * width), relation.bounded(p.Y, p.depth)
    mu = relation.bits(p.depth) if statement.denial else None

    eta, alpha, tau, theta = draw(p.m_E), draw(p.depth), draw(p.depth), draw(2)

    for j in range(p.depth):
        row, y = key[j * width : (j + 1) * width], noise[j : j + 1]
        s, e = row[: p.n_E], row[p.n_E :]
        bit = int(delta[j]) if mu is None else z(mu[j])
        constrain(group.B.T @ s + e, group.P[0][j], alpha[j], eta)
        constrain(c1.head.reshape(1, -1) @ s + y + p.h * bit, c1.tail[j], tau[j])

    # The number of places where μ and δ differ has an inverse, so they are not equal.
    if mu is not None:
        distance, _inverse, product = relation.triples(1)
        constrain(distance - (1 - 2 * delta).reshape(1, -1) @ z(mu), int(delta.sum()), theta[0])
        constrain(product, 1, theta[1])
    return relation
