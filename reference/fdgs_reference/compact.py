"""The verifier of a compact proof (compact.md, "Challenges" and "The proof")."""

import numpy as np

from .arithmetic import Array, ceil_log2, dot, lagrange, zeros
from .compact_relations import Relation
from .compact_shape import Shape, choose_shape
from .encoding import Reader, pack
from .errors import require
from .params import Params


def check(p: Params, relation: Relation, context: bytes, proof: Reader) -> None:
    """Read a proof, and refuse it unless it holds for the relation in this context."""
    shape = choose_shape(p, relation.N, relation.T, relation.count)
    q, K, R, sigma = p.q, shape.K, shape.R, shape.sigma

    salt, root = proof.take(p.d), proof.take(p.d)
    commitment = p.hash.digest("compact/commitment", context, salt, root)
    challenges = p.hash.stream("compact/challenges", commitment)
    gamma = p.draw(challenges, R * sigma).reshape(-1, sigma)
    delta = p.draw(challenges, (shape.R_bits + shape.R_triples) * sigma).reshape(-1, sigma)
    rhos = [relation.rho(p.draw(challenges, relation.draws)) for _ in range(sigma)]

    # From here on, a table has a row for each point and a column for each polynomial.
    responses = proof.residues(sigma * (4 * K + shape.t), q)
    low, lin, quad = np.split(responses.reshape(-1, sigma), [K, 3 * K])
    quad = np.vstack([zeros(shape.b, sigma), quad])

    columns = draw_columns(shape, p.hash.long(pack(responses, q), "compact/responses", commitment))
    opened = read_leaves(shape, columns, root, proof)
    f, low_mask, lin_mask, quad_mask = np.split(opened, [R, R + sigma, R + 2 * sigma], axis=1)

    cosets = shape.cosets()
    opened_points = cosets[1:].ravel()[columns]
    from_H = lagrange(cosets[0], opened_points, q)
    from_two_cosets = lagrange(cosets[:2].ravel(), opened_points, q)

    def agree(name: str, sent: Array, due: Array) -> None:
        require(not ((sent - due) % q).any(), f"the response `{name}` does not match the leaves")

    agree("low", dot(from_H, low, q), low_mask + dot(f, gamma, q))

    for i, rho in enumerate(rhos):
        target = dot(np.concatenate(rho), relation.u, q)
        require(lin[:K, i].sum() % q == target, "the linear constraints do not hold")
        a = dot(from_H, shape.lay_out(relation.combine_rows(rho)), q)
        agree("lin", dot(from_two_cosets, lin[:, i], q), lin_mask[:, i] + (a * f % q).sum(axis=1))

    bits = f[:, : shape.R_bits]
    x, y, z = (f[:, shape.R_bits + slot :: 3] for slot in range(3))
    defects = np.hstack([bits * bits - bits, x * y - z]) % q
    agree("quad", dot(from_two_cosets, quad, q), quad_mask + dot(defects, delta, q))


def draw_columns(shape: Shape, seed: bytes) -> list[int]:
    """The t columns to open, in ascending order."""
    stream = shape.p.hash.stream("compact/columns", seed)
    columns: set[int] = set()
    while len(columns) < shape.t:
        columns.add(int(stream.words(1, 32)[0]) % shape.n)
    return sorted(columns)


def read_leaves(shape: Shape, columns: list[int], root: bytes, proof: Reader) -> Array:
    """The committed values at the opened columns, if their leaves and the path give the root."""
    p = shape.p
    values, known = [], {}
    for column in columns:
        start = proof.position
        proof.take(p.s)  # The leaf's salt.
        values.append(proof.residues(shape.R + 3 * shape.sigma, p.q))
        known[column] = p.hash.plain(proof.taken(start), 0x04)

    for _height in range(ceil_log2(shape.n)):
        for i in sorted(known):
            if i ^ 1 not in known:
                known[i ^ 1] = proof.take(p.d)
        known = {i // 2: p.hash.plain(known[i] + known[i + 1], 0x05) for i in known if i % 2 == 0}
    require(known[0] == root, "the opened leaves do not lead to the commitment")
    return np.array(values)
