"""The verifier of a Stern proof (stern.md, "A round" and "The proof")."""

from dataclasses import dataclass

import numpy as np

from .arithmetic import Array, dot
from .encoding import Reader, bits_of, pack, u32
from .errors import require
from .params import Level
from .stern_blocks import Relation


def check(p: Level, C: Array, relation: Relation, context: bytes, proof: Reader) -> None:
    """Read a proof, and refuse it unless it holds for the relation in this context."""
    salt, challenge_digest = proof.take(p.d), proof.take(p.d)
    challenges = p.hash.stream("stern/challenges", challenge_digest)
    commitments = []
    for i in range(p.rounds):
        while (byte := challenges.take(1)[0]) == 255:
            pass
        commitments += Round(p, C, relation, salt, u32(i)).commitments(1 + byte % 3, proof)
    recomputed = p.hash.long(b"".join(commitments), "stern/commitments", context, salt)
    require(recomputed == challenge_digest, "the responses do not open the commitments")


@dataclass(frozen=True)
class Round:
    """One of the κ rounds."""

    p: Level
    C: Array
    relation: Relation
    salt: bytes
    number: bytes

    def commitments(self, challenge: int, proof: Reader) -> list[bytes]:
        """C1, C2 and C3: one as the response states it, and two as it opens them."""
        p, M = self.p, self.relation
        stated = pack(proof.residues(len(self.C), p.q), p.q)
        rho = {i: proof.plane(self.C.shape[1] - 8 * p.d) for i in (1, 2, 3) if i != challenge}

        if challenge == 1:
            mask_seed, t_z = proof.take(p.s), M.read_shown(proof)
            y = (t_z + self.mask(mask_seed)) % p.q
            return [stated, self.second(mask_seed, rho[2]), self.third(y, rho[3])]

        permutation_seed = proof.take(p.s)
        if challenge == 2:
            y = np.concatenate([proof.residues(positions.size, p.q) for _, positions in M.blocks])
            image = (M.times(self.unpermute(permutation_seed, y)) - M.u) % p.q
            return [self.first(permutation_seed, image, rho[1]), stated, self.third(y, rho[3])]

        mask_seed = proof.take(p.s)
        image = M.times(self.unpermute(permutation_seed, self.mask(mask_seed)))
        return [self.first(permutation_seed, image, rho[1]), self.second(mask_seed, rho[2]), stated]

    def mask(self, seed: bytes) -> Array:
        """t_r."""
        p = self.p
        stream = p.hash.stream("stern/mask", self.salt, self.number, seed)
        return p.draw(stream, self.relation.width)

    def unpermute(self, seed: bytes, vector: Array) -> Array:
        """Γ⁻¹(vector)."""
        stream = self.p.hash.stream("stern/permutation", self.salt, self.number, seed)
        original = np.empty_like(vector)
        original[self.relation.draw_permutation(stream)] = vector
        return original

    def first(self, permutation_seed: bytes, image: Array, rho: Array) -> bytes:
        """C1, the commitment to Γ and M·r."""
        p = self.p
        parts = self.salt, self.number, permutation_seed
        return self.commit(p.hash.long(pack(image, p.q), "stern/first", *parts), rho)

    def second(self, mask_seed: bytes, rho: Array) -> bytes:
        """C2, the commitment to Γ(r)."""
        p = self.p
        return self.commit(p.hash.digest("stern/second", self.salt, self.number, mask_seed), rho)

    def third(self, y: Array, rho: Array) -> bytes:
        """C3, the commitment to Γ(z + r)."""
        p = self.p
        masked = b"".join(pack(y[positions.ravel()], p.q) for _, positions in self.relation.blocks)
        return self.commit(p.hash.long(masked, "stern/third", self.salt, self.number), rho)

    def commit(self, digest: bytes, rho: Array) -> bytes:
        """COM(digest, ρ)."""
        q = self.p.q
        return pack(dot(self.C, np.concatenate([bits_of(digest), rho]), q), q)
