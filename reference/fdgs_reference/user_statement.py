"""A user's statement, and the verifier of its proofs (statements.md)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from . import compact, row_relations, slim, stern, stern_blocks
from .arithmetic import Array, ceil_div, prime_factors
from .encoding import u8, u32, weights
from .errors import require
from .group import draw_matrix
from .hashes import HASH_256
from .header import COMPACT, STERN, File, Kind, read_system
from .linear import Affine, System
from .params import Level


@dataclass(frozen=True)
class Secret:
    """n entries from low to high."""

    n: int
    low: int
    high: int


@dataclass(frozen=True)
class Equation:
    """Σ factor·secret = target. A term is a scalar or a matrix, and the number of a secret."""

    terms: Sequence[tuple[int | Array, int]]
    target: Array


@dataclass(frozen=True)
class Statement:
    """I know secrets in these ranges that solve these equations mod q."""

    level: Level
    secrets: Sequence[Secret]
    equations: Sequence[Equation]

    def __post_init__(self) -> None:
        q = self.level.q
        require(8 <= self.level.security <= 256, "the level is not between 8 and 256")
        require(7 <= q <= 2**30 and prime_factors(q) == [q], "q is no prime from 7 to 2^30")
        for secret in self.secrets:
            require(secret.n >= 1, "a secret has no entries")
            require(0 <= secret.high - secret.low < q, "a range is empty, or has over q values")
        require(self.equations, "there is no equation")
        for equation in self.equations:
            rows = len(equation.target)
            require(rows and equation.terms, "an equation is empty")
            for factor, number in equation.terms:
                require(0 <= number < len(self.secrets), "a term has an unknown secret")
                shape = np.shape(factor) or (rows, rows)
                require(shape == (rows, self.secrets[number].n), "a term has the wrong shape")

    def words(self, values: int | Array) -> bytes:
        """words(v)."""
        return np.asarray(values % self.level.q).astype(f"<u{self.level.w // 8}").tobytes()

    def digest(self) -> bytes:
        """The statement digest."""
        body = b""
        for secret in self.secrets:
            body += u32(secret.n) + np.array([secret.low, secret.high], "<i8").tobytes()
        for equation in self.equations:
            target, terms = equation.target, equation.terms
            written = (u32(i) + u8(np.ndim(f) > 0) + self.words(f) for f, i in terms)
            sizes = u32(len(target)), u32(len(terms))
            body += HASH_256.long(
                self.words(target) + b"".join(written), "statement/equation", *sizes
            )
        parts = u32(self.level.q), u32(self.level.security), u32(len(self.secrets))
        return HASH_256.long(body, "statement/digest", *parts)

    def sides(self, system: System, plane: Callable[[int], Array]) -> list[tuple[Affine, Array]]:
        """Both sides of each equation. `plane` puts so many new bits in the system's witness."""
        q, values = self.level.q, []
        for secret in self.secrets:
            scales = weights(secret.high - secret.low) or [0]
            planes = np.array([plane(secret.n) for _ in scales])
            values.append(system.weighted(scales, planes) + secret.low % q)
        sides = []
        for equation in self.equations:
            first, *rest = (
                f % q * values[i] if isinstance(f, int) else f % q @ values[i]
                for f, i in equation.terms
            )
            sides.append((sum(rest, first), equation.target % q))
        return sides


def for_stern(statement: Statement) -> stern_blocks.Relation:
    """The relation, as plain blocks of bits."""
    relation = stern_blocks.Relation(statement.level.q)

    def plane(n: int) -> Array:
        return relation.add(stern_blocks.Block(n, stern_blocks.BITS, piece=1))

    for left, target in statement.sides(relation, plane):
        relation.equate(left, target)
    return relation


def as_constraints(statement: Statement) -> row_relations.Relation:
    """The relation, with a challenge for each row."""
    relation = row_relations.Relation(statement.level.q, count=0)
    for left, target in statement.sides(relation, relation.bits):
        relation.constrain(left, target, relation.challenges(len(target)))
    return relation


def commitment_matrix(p: Level) -> Array:
    """C, for Stern's commitments."""
    n = ceil_div(8 * p.security, (p.q // 3).bit_length() - 1)
    seed = HASH_256.digest("statement/setup", u32(p.q), u32(p.security))
    return draw_matrix(p, "matrix/commitment", seed, n, 8 * p.d + 2 * n * p.k)


def check_statement(statement: Statement, callers_context: bytes, data: bytes) -> None:
    """Refuse a file unless it proves the statement in this context."""
    p, digest = statement.level, statement.digest()
    proof = File(data, Kind.PROOF)
    require(proof.id == digest[:16], "it is about another statement")
    system = read_system(proof)
    context = p.hash.long(callers_context, "statement/context", digest, proof.taken())
    if system == STERN:
        stern.check(p, commitment_matrix(p), for_stern(statement), context, proof)
    else:
        check = compact.check if system == COMPACT else slim.check
        check(p, as_constraints(statement), context, proof)
    proof.finish()
