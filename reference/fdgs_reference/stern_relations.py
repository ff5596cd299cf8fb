"""The three relations as the Stern proof has them (stern.md, the last sections)."""

import numpy as np

from . import encryption
from .arithmetic import dot
from .encoding import weights
from .group import Group
from .linear import Affine
from .params import Params
from .statement import Signing, Tagging, Tracing
from .stern_blocks import BITS, TRITS, Block, Form, Relation


def relation_of(group: Group, statement: Signing | Tracing) -> Relation:
    """The relation that a proof of the statement is about."""
    if isinstance(statement, Signing):
        return signing(group, statement)
    return tracing(group, statement)


def signing(group: Group, statement: Signing) -> Relation:
    """The signing relation. Levels count from 0 here, and from 1 in the specification."""
    p, A, G = group.params, group.A, group.G
    relation = Relation(p.q)
    add, z, equate = relation.add, relation.z, relation.equate

    quota = len(statement.tagging.T) if statement.tagging else 0
    selectors = z(add(Block(p.depth + quota, BITS, piece=1)))
    j, s = selectors[: p.depth], selectors[p.depth :]
    v, children = [], []
    for i in range(p.depth):
        leaf = i == p.depth - 1
        node = add(Block(p.node_bits, BITS, p.piece, Form.BOTH, selector=i, non_zero=leaf))
        sibling = add(Block(p.node_bits, BITS, p.piece, Form.SELECTED, selector=i, negated=True))
        v.append(z(node[0]))
        children.append(z(node[1:]) + z(sibling))
    x = z(add(Block(p.m, BITS, p.piece)))
    coins = [add_coins(relation, p) for _ in range(2)]

    equate(A @ children[0], dot(G, statement.root, p.q))
    for i in range(1, p.depth):
        equate(A @ children[i] - G @ v[i - 1], 0)
    equate(A @ x - G @ v[-1], 0)
    for b, c in enumerate(statement.ciphertexts):
        equate(encryption.head(group, coins[b]), c.head)
        equate(encryption.tail(group, b, coins[b], j), c.tail)
    if statement.tagging:
        add_tag_clause(relation, p, statement.tagging, s, x)
    return relation


def add_tag_clause(relation: Relation, p: Params, tag: Tagging, s: Affine, x: Affine) -> None:
    """The clause of a scoped signature (scopes.md, "For Stern")."""
    add, z, r, scales = relation.add, relation.z, len(tag.low), weights(tag.W - 1)
    u = [
        z(add(Block(p.m, BITS, p.piece, Form.SELECTED, selector=p.depth + i))[1])
        for i in range(len(tag.T))
    ]
    e = relation.weighted(scales, np.array([add(Block(r, BITS, p.piece)) for _ in scales]))
    e_prime = z(add(Block(r, BITS, p.piece)))

    relation.equate(s.total(), 1)
    relation.equate(sum(u, -1 * x), 0)
    images = (T_i @ u_i for T_i, u_i in zip(tag.T, u, strict=True))
    relation.equate(sum(images, -1 * e - np.diag(tag.wide) @ e_prime), tag.low)


def add_coins(relation: Relation, p: Params) -> Affine:
    """The coins of one ciphertext: a block of bits, or a block of trits for each digit."""
    if not p.short_coins:
        return relation.z(relation.add(Block(p.coins, BITS, p.piece)))
    scales = weights(p.beta)
    digits = [relation.add(Block(p.coins, TRITS, p.piece)) for _ in scales]
    return relation.weighted(scales, np.array(digits))


def tracing(group: Group, statement: Tracing) -> Relation:
    """The opening or the denial relation."""
    p, c1 = group.params, statement.c1
    relation = Relation(p.q)
    add, z, weighted = relation.add, relation.z, relation.weighted

    key_weights, noise_weights = weights(p.beta), weights(p.Y)
    key_block = Block(p.n_E + p.m_E, TRITS, p.opening_piece)
    key_digits = np.array([[add(key_block)[0] for _ in range(p.depth)] for _ in key_weights])
    noise_block = Block(len(noise_weights) * p.depth, TRITS, p.opening_piece)
    noise_digits = add(noise_block).reshape(-1, p.depth)
    b = add(Block(p.depth, TRITS, p.opening_piece, non_zero=True)) if statement.denial else None

    s = [weighted(key_weights, key_digits[:, j, : p.n_E]) for j in range(p.depth)]
    e = [weighted(key_weights, key_digits[:, j, p.n_E :]) for j in range(p.depth)]
    y = [weighted(noise_weights, noise_digits[:, j]) for j in range(p.depth)]

    for j in range(p.depth):
        relation.equate(group.B.T @ s[j] + e[j], group.P[0][j])
    for j in range(p.depth):
        left = c1.head.reshape(1, -1) @ s[j] + y[j]
        if b is not None:
            left += p.h * z(b[:, j])
        relation.equate(left, c1.tail[j] - p.h * statement.delta[j])
    return relation
