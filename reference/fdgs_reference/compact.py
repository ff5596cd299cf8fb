"""The verifier of a compact proof (compact.md, "Challenges" and "The proof")."""

import numpy as np

from .arithmetic import Array, dot, lagrange, zeros
from .encoding import Reader, pack
from .errors import require
from .params import Level
from .plans import compact_plan
from .row_relations import Relation


def check(p: Level, relation: Relation, context: bytes, proof: Reader) -> None:
    """Read a proof, and refuse it unless it holds for the relation in this context."""
    plan = compact_plan(p, relation.size)
    q, K, R, sigma = p.q, plan.K, plan.R, plan.sigma

    salt, root = proof.take(p.d), proof.take(p.d)
    commitment = p.hash.digest("compact/commitment", context, salt, root)
    challenges = p.hash.stream("compact/challenges", commitment)
    gamma = p.draw(challenges, R * sigma).reshape(-1, sigma)
    delta = p.draw(challenges, (plan.R_bits + plan.R_triples) * sigma).reshape(-1, sigma)
    rhos = [relation.rho(p.draw(challenges, relation.draws)) for _ in range(sigma)]

    # From here on, a table has a row for each point and a column for each polynomial.
    responses = proof.residues(sigma * (4 * K + plan.t), q)
    low, lin, quad = np.split(responses.reshape(-1, sigma), [K, 3 * K])
    quad = np.vstack([zeros(plan.b, sigma), quad])

    seed = p.hash.long(pack(responses, q), "compact/responses", commitment)
    columns = plan.draw_columns(p.hash.stream("compact/columns", seed))
    opened = plan.read_columns(R + 3 * sigma, proof)
    plan.check_path(columns, opened, root, proof)
    f, masks = opened.values[:, :R], opened.values[:, R:]
    low_mask, lin_mask, quad_mask = np.split(masks, 3, axis=1)

    cosets = plan.cosets()
    opened_points = cosets[1:].ravel()[columns]
    from_H = lagrange(cosets[0], opened_points, q)
    from_two_cosets = lagrange(cosets[:2].ravel(), opened_points, q)

    def agree(name: str, sent: Array, due: Array) -> None:
        require(not ((sent - due) % q).any(), f"the response `{name}` does not match the leaves")

    agree("low", dot(from_H, low, q), low_mask + dot(f, gamma, q))

    for i, rho in enumerate(rhos):
        target = dot(np.concatenate(rho), relation.u, q)
        require(lin[:K, i].sum() % q == target, "the linear constraints do not hold")
        a = dot(from_H, plan.lay_out(relation.combine_rows(rho)), q)
        agree("lin", dot(from_two_cosets, lin[:, i], q), lin_mask[:, i] + (a * f % q).sum(axis=1))

    x, y, z = (f[:, rows] for rows in plan.slots())
    defects = (x * y - z) % q
    agree("quad", dot(from_two_cosets, quad, q), quad_mask + dot(defects, delta, q))
