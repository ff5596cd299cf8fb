"""A scope, its matrices and its tags (scopes.md, "The scope and the tag")."""

from dataclasses import dataclass

from .arithmetic import Array, ceil_div
from .encoding import Reader, u32, words
from .errors import require
from .group import Group, draw_matrix
from .statement import Tagging


@dataclass(frozen=True)
class Scope:
    """A name and a quota in one group, as their digest and a matrix Tᵢ for each use."""

    group: Group
    digest: bytes
    T: list[Array]

    def read_tag(self, reader: Reader) -> tuple[Tagging, bytes]:
        """Read `scope digest ‖ rounded`. Returns what the proof must show, and the tag."""
        p = self.group.params
        require(reader.take(p.d) == self.digest, "it is for another scope or quota")
        rounded = reader.take(len(self.T[0]))
        t, W = words(rounded, 8), p.q // 256
        low, next_low = -(-t * p.q // 256), -(-(t + 1) * p.q // 256)
        tag = p.hash.digest("scope/tag", self.digest, rounded)[:32]
        return Tagging(self.T, low, W, wide=next_low - low - W), tag


def make_scope(group: Group, name: bytes, quota: int) -> Scope:
    """The scope with this name and quota, if it is within the limits."""
    p = group.params
    r = min(ceil_div(p.node_bits, 8), 2 * p.security)
    require(1 <= len(name) <= 4096, "its name is not 1 to 4096 bytes long")
    require(1 <= quota <= 256, "its quota is not between 1 and 256")
    require(p.q >= 8192, "the group's modulus is too small for scopes")
    require(quota * r * p.m * p.w // 8 <= 2 * 10**9, "its matrices are too large")
    digest = p.hash.digest("scope", group.digest, name, u32(quota))
    T = [draw_matrix(p, "matrix/tag", digest + u32(i), r, p.m) for i in range(1, quota + 1)]
    return Scope(group, digest, T)
