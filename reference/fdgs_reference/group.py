"""The group key and the matrices that it stands for (files.md, "Public keys")."""

from dataclasses import dataclass

import numpy as np

from .arithmetic import Array, dot
from .authority import PUBLIC_KEY_BYTES, ml_dsa_level
from .encoding import Reader, plane, u32
from .errors import require
from .hashes import HASH_256
from .header import File, Kind
from .params import BINOMIAL, Level, Params, read_params

PANEL = 256


@dataclass(frozen=True)
class Group:
    """The paper's gpk."""

    params: Params
    tracer_digest: bytes
    digest: bytes
    mpk: Array
    ml_dsa_key: bytes
    A: Array
    B: Array
    C: Array
    G: Array
    P: tuple[Array, Array]

    @property
    def id(self) -> bytes:
        """What each of the group's files carries in its header."""
        return self.digest[:16]

    def open(self, data: bytes, kind: Kind) -> File:
        """Start to read a file of this group, after its header."""
        reader = File(data, kind)
        require(reader.id == self.id, "it belongs to another group")
        return reader

    def hash(self, bits: Array) -> Array:
        """bin(A·bits): a node from two nodes, or a public key from a secret one."""
        value = dot(self.A, bits, self.params.q)
        return np.concatenate([value >> b & 1 for b in range(self.params.k)])


def gadget(p: Params) -> Array:
    """G, which undoes bin()."""
    return np.hstack([2**b * np.eye(p.n_H, dtype=np.int64) for b in range(p.k)])


def read_node(reader: Reader, p: Params) -> Array:
    """A canonical node."""
    node = reader.plane(p.node_bits)
    values = 2 ** np.arange(p.k) @ node.reshape(p.k, p.n_H)
    require((values < p.q).all(), "a node is not canonical")
    return node


def draw_matrix(p: Level, label: str, seed: bytes, rows: int, columns: int) -> Array:
    """A public matrix, column by column, with a stream for each panel."""
    panels = []
    for i, first in enumerate(range(0, columns, PANEL)):
        width = min(PANEL, columns - first)
        entries = p.draw(p.hash.stream(label, seed, u32(i)), rows * width)
        panels.append(entries.reshape(width, rows).T)
    return np.hstack(panels)


def read_group(data: bytes) -> Group:
    """Read a group key, and check its id."""
    reader = File(data, Kind.GROUP_KEY)
    start = reader.position
    p = read_params(reader)
    version = 3 if p.noise == BINOMIAL else 1
    require(reader.version == version, f"its noise calls for version {version}")
    reader.take(32)  # The public seed counts only as part of `setup`.
    setup = reader.taken(start)
    P1, P2 = (reader.residues(p.depth * p.m_E, p.q).reshape(p.depth, p.m_E) for _ in range(2))
    tracer_digest = HASH_256.long(reader.taken(start), "tracer")
    mpk = read_node(reader, p)
    ml_dsa_key = reader.take(PUBLIC_KEY_BYTES[ml_dsa_level(p.security)])
    reader.finish()

    digest = HASH_256.digest("group", tracer_digest, plane(mpk), ml_dsa_key)
    require(digest[:16] == reader.id, "its id does not match its contents")
    seed = HASH_256.digest("setup", setup)
    A = draw_matrix(p, "matrix/hash", seed, p.n_H, p.m)
    B = draw_matrix(p, "matrix/encryption", seed, p.n_E, p.m_E)
    C = draw_matrix(p, "matrix/commitment", seed, p.n_H, 8 * p.d + p.m)
    return Group(p, tracer_digest, digest, mpk, ml_dsa_key, A, B, C, gadget(p), (P1, P2))
