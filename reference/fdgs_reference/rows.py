"""What the compact and the slim proof share: points, the layout and the tree (rows.md)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arithmetic import Array, ceil_div, ceil_log2, least_primitive_root, zeros
from .encoding import Reader, pack
from .errors import require
from .hashes import Stream
from .params import Level


@dataclass(frozen=True)
class Size:
    """All that a proof's dimensions need to know of a relation."""

    N: int
    T: int
    count: int

    def is_provable(self, q: int) -> bool:
        """Whether it is within the limits that both proofs have."""
        return self.N + 3 * self.T <= 2**24 and self.count < q


@dataclass(frozen=True)
class Opened:
    """The opened columns: a salt for each, and a table by column and lane."""

    salts: list[bytes]
    values: Array


@dataclass(frozen=True)
class Rows:
    """N bits and T triples on b of the K points of H. Of c other cosets, t points are opened."""

    p: Level
    size: Size
    K: int
    c: int
    b: int
    t: int

    @property
    def n(self) -> int:
        """Columns."""
        return self.c * self.K

    @property
    def R_bits(self) -> int:
        """Rows of bits."""
        return ceil_div(self.size.N, self.b)

    @property
    def R_triples(self) -> int:
        """Groups of three rows."""
        return ceil_div(self.size.T, self.b)

    @property
    def R(self) -> int:
        """Rows."""
        return self.R_bits + 3 * self.R_triples

    def cosets(self) -> Array:
        """The points of H and of the cosets that hold columns, by coset and position."""
        q, digits = self.p.q, ceil_log2(self.K)
        g = least_primitive_root(q)
        omega = pow(g, (q - 1) // self.K, q)
        H = np.array([pow(omega, int(f"{i:0{digits}b}"[::-1], 2), q) for i in range(self.K)])
        return np.array([pow(g, c, q) * H % q for c in range(1 + self.c)])

    def lay_out(self, vector: Array) -> Array:
        """The table that has a vector's entries on the witness points, by position in H and row."""
        N, T = self.size.N, self.size.T
        bits, triples = zeros(self.K * self.R_bits), zeros(self.K * 3 * self.R_triples)
        bits[:N], triples[: 3 * T] = vector[:N], vector[N:]
        return np.hstack([bits.reshape(self.K, -1), triples.reshape(self.K, -1)])

    def slots(self) -> Array:
        """The rows x, y and z of each product x·y = z. A row of bits is all three of its own."""
        bits = np.tile(np.arange(self.R_bits), (3, 1))
        return np.hstack([bits, np.arange(self.R_bits, self.R).reshape(-1, 3).T])

    def draw_columns(self, stream: Stream) -> list[int]:
        """The t columns to open, in ascending order."""
        columns: set[int] = set()
        while len(columns) < self.t:
            columns.add(int(stream.words(1, 32)[0]) % self.n)
        return sorted(columns)

    def read_columns(self, lanes: int, proof: Reader) -> Opened:
        """Read t times a salt and the values of so many lanes."""
        salts, values = [], []
        for _ in range(self.t):
            salts.append(proof.take(self.p.s))
            values.append(proof.residues(lanes, self.p.q))
        return Opened(salts, np.array(values))

    def check_path(
        self, columns: Sequence[int], opened: Opened, root: bytes, proof: Reader
    ) -> None:
        """Read the path, and refuse it unless it leads from the leaves to the root."""
        p = self.p
        known = {
            column: p.hash.plain(salt + pack(values, p.q), 0x04)
            for column, salt, values in zip(columns, opened.salts, opened.values, strict=True)
        }
        for _height in range(ceil_log2(self.n)):
            for i in sorted(known):
                if i ^ 1 not in known:
                    known[i ^ 1] = proof.take(p.d)
            lefts = (i for i in known if i % 2 == 0)
            known = {i // 2: p.hash.plain(known[i] + known[i + 1], 0x05) for i in lefts}
        require(known[0] == root, "the opened leaves do not lead to the commitment")
