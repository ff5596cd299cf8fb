"""The verifier of a slim proof (slim.md, from "The transcript" on)."""

from dataclasses import dataclass, replace

import numpy as np

from .arithmetic import Array, dot, lagrange, zeros
from .encoding import Reader, pack
from .errors import require
from .field import Field, extension
from .params import Level
from .plans import SlimPlan, slim_plan
from .row_relations import Relation


class Transcript:
    """The messages that a proof holds, and the challenges that follow from them."""

    def __init__(self, p: Level, F: Field, context: bytes, proof: Reader) -> None:
        self.p, self.F, self.digest, self.proof = p, F, context, proof
        self.absorbed = proof.position

    def read(self, length: int) -> Array:
        """The next list in the proof."""
        return self.F.from_list(self.proof.residues(length * self.F.sigma, self.p.q))

    def absorb(self, label: str, derived: bytes = b"") -> None:
        """Absorb what has been read from the proof since the last time, and what was derived."""
        message = self.proof.taken(self.absorbed) + derived
        self.absorbed = self.proof.position
        self.digest = self.p.hash.long(message, label, self.digest)
        self.challenges = self.p.hash.stream("slim/challenges", self.digest)

    def draw(self, length: int) -> Array:
        """The next list of challenges."""
        return self.F.from_list(self.p.draw(self.challenges, length * self.F.sigma))


@dataclass(frozen=True)
class Batch:
    """The claim that P sums to ρ·u over the cube. `a` is ρᵀM, by position in H and row."""

    delta: Array
    tau: Array
    a: Array
    target: Array


@dataclass(frozen=True)
class Sumcheck:
    """The point z; the claim about P(z), pads included; and what each c_{r,j} counts in it."""

    z: Array
    claim: Array
    weights: Array


def check(p: Level, relation: Relation, context: bytes, proof: Reader) -> None:
    """Read a proof, and refuse it unless it holds for the relation in this context."""
    plan = slim_plan(p, relation.size)
    q, R, F = p.q, plan.R, extension(p.q, plan.sigma)
    transcript = Transcript(p, F, context, proof)

    _salt, root = proof.take(p.d), proof.take(p.d)
    transcript.absorb("slim/commitment")
    batch = draw_batch(plan, relation, transcript)
    sumcheck = run_sumcheck(plan, batch.target, transcript)

    Phi, Psi = transcript.read(R + 2), transcript.read(R + 1)
    derived = (sumcheck.claim - evaluate_P(plan, F, batch, sumcheck.z, Phi[1:-1])) % q
    transcript.absorb("slim/claims", pack(derived, q))
    gamma = transcript.draw(R + 1)

    v = transcript.read(plan.K)
    transcript.absorb("slim/response")
    for name, form, claims in [
        ("φ", phi(plan, F, sumcheck), Phi),
        ("ψ", psi(plan, F, sumcheck), np.vstack([Psi, derived])),
    ]:
        due = (claims[0] + F.combine(gamma, claims[1:])) % q
        require(np.array_equal(F.combine(form, v), due), f"the response does not match {name}")

    work = p.hash.sponge(proof.take(8) + transcript.digest, 0x06).read(4)
    require(int.from_bytes(work, "little") % 2**plan.g == 0, "the work has not been done")
    transcript.absorb("slim/work")

    columns = plan.draw_columns(transcript.challenges)
    opened = plan.read_columns(R + 1, proof)
    cosets = plan.cosets()
    from_H = lagrange(cosets[0], cosets[1:].ravel()[columns], q)
    mask = (dot(from_H, v, q) - dot(opened.values, gamma, q)) % q
    plan.check_path(columns, replace(opened, values=np.hstack([opened.values, mask])), root, proof)


def draw_batch(plan: SlimPlan, relation: Relation, transcript: Transcript) -> Batch:
    """Turn all constraints into one. Each set of challenges gives one coordinate."""
    p = plan.p
    delta, tau = transcript.draw(plan.R_bits + plan.R_triples), transcript.draw(plan.kappa)
    rhos = [relation.rho(p.draw(transcript.challenges, relation.draws)) for _ in range(plan.sigma)]
    a = np.stack([plan.lay_out(relation.combine_rows(rho)) for rho in rhos], axis=-1)
    target = np.array([dot(np.concatenate(rho), relation.u, p.q) for rho in rhos])
    return Batch(delta, tau, a, target)


def run_sumcheck(plan: SlimPlan, target: Array, transcript: Transcript) -> Sumcheck:
    """Read the κ rounds. There is nothing to check yet, as each leaves its constant term out."""
    F, q, half = transcript.F, plan.p.q, pow(2, -1, plan.p.q)
    z, sent, weights = [], [], []
    for r, degree in enumerate(plan.degrees, start=1):
        sent.append(transcript.read(degree))
        transcript.absorb("slim/round")
        z.append(transcript.draw(1)[0])
        for j in range(1, degree + 1):
            weights.append((F.power(z[-1], j) - half * F.one) * pow(half, plan.kappa - r, q) % q)
    claim = target * pow(half, plan.kappa, q) + F.combine(np.array(weights), np.vstack(sent))
    return Sumcheck(np.array(z), claim % q, np.array(weights))


def eq_on_cube(F: Field, y: Array) -> Array:
    """eq(y, x) for each position x."""
    table = F.one[None]
    for y_r in y:
        table = F.times(table[:, None], np.array([F.one - y_r, y_r])).reshape(-1, F.sigma)
    return table


def evaluate_P(plan: SlimPlan, F: Field, batch: Batch, z: Array, at_z: Array) -> Array:
    """P(z), if `at_z` holds each Fᵢ(z)."""
    eq_z = eq_on_cube(F, z)
    linear = F.combine(F.combine(eq_z, batch.a), at_z)
    F_x, F_y, F_z = at_z[plan.slots()]
    defect = F.combine(batch.delta, F.times(F_x, F_y) - F_z)
    eq_tau_z = F.combine(eq_z, eq_on_cube(F, batch.tau))
    return linear + F.times(eq_tau_z, defect)


def phi(plan: SlimPlan, F: Field, sumcheck: Sumcheck) -> Array:
    """The linear form φ, as its weight on each position of H."""
    b, last = plan.b, sumcheck.z[-1]
    form = zeros(plan.K, F.sigma)
    form[:b] = eq_on_cube(F, sumcheck.z)[:b]
    form[b : b + F.sigma] = F.times(F.times(last, F.one - last), F.basis)
    return form


def psi(plan: SlimPlan, F: Field, sumcheck: Sumcheck) -> Array:
    """The linear form ψ, as its weight on each position of H."""
    on_pads = F.times(sumcheck.weights[:, None], F.basis).reshape(-1, F.sigma)
    form = zeros(plan.K, F.sigma)
    form[: len(on_pads)] = on_pads
    form[plan.b + F.sigma : plan.b + 2 * F.sigma] = F.basis
    return form
