"""The set VALID and the permutations Γ that preserve it (stern.md, "Blocks" and "Γ")."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from .arithmetic import Array, zeros
from .encoding import Reader
from .errors import require
from .hashes import Stream
from .linear import System

BITS = (1,)
TRITS = (1, -1)


class Form(IntEnum):
    """How a block appears in z. The value is the number of copies."""

    PLAIN = 1
    SELECTED = 2
    BOTH = 3


@dataclass(frozen=True)
class Block:
    """n values, each zero or one of `symbols`, extended with dummies."""

    n: int
    symbols: tuple[int, ...]
    piece: int
    form: Form = Form.PLAIN
    selector: int = 0
    negated: bool = False
    non_zero: bool = False

    @property
    def planes(self) -> int:
        """Two for bits and three for trits."""
        return len(self.symbols) + 1

    @property
    def e(self) -> int:
        """The extended length."""
        return self.planes * self.n - self.non_zero

    def pieces(self) -> list[Array]:
        """The positions of each piece, plane after plane."""
        if self.non_zero:
            return [np.arange(self.e)]
        grid = np.arange(self.e).reshape(self.planes, self.n)
        return [grid[:, i : i + self.piece].ravel() for i in range(0, self.n, self.piece)]

    def read_valid(self, reader: Reader) -> Array:
        """An extended vector as `shown` has it, if each of its pieces is balanced."""
        piece_of = zeros(self.e) if self.non_zero else np.arange(self.e) % self.n // self.piece
        due = np.bincount(piece_of[: self.n])
        v = zeros(self.e)
        for symbol in self.symbols:
            marked = reader.plane(self.e) == 1
            require(not v[marked].any(), "a position is shown as both 1 and -1")
            found = np.bincount(piece_of[marked], minlength=len(due))
            require(np.array_equal(found, due), "a permuted witness is not valid")
            v[marked] = symbol
        return v

    def copies(self, v: Array, selectors: Array) -> list[Array]:
        """What stands in z for the extended vector v."""
        if self.form is Form.PLAIN:
            return [v]
        b = int(selectors[self.selector]) ^ self.negated
        return [v, (1 - b) * v, b * v][-self.form :]

    def draw_order(self, stream: Stream) -> Array:
        """The block's part of Γ, which takes v to v[order]."""
        order = np.arange(self.e)
        if self.piece > 1 or self.non_zero:
            for positions in self.pieces():
                keys = stream.words(len(positions), 32)
                while len(np.unique(keys)) < len(keys):
                    keys = stream.words(len(positions), 32)
                order[positions] = positions[np.argsort(keys)]
            return order

        grid = order.reshape(self.planes, self.n)

        def exchange(a: int, b: int, where: Array) -> None:
            grid[a, where], grid[b, where] = grid[b, where], grid[a, where]

        if self.symbols == TRITS:
            t = stream.residues(self.n, 3, 16)
            exchange(0, 2, np.flatnonzero(t == 0))
            exchange(1, 2, np.flatnonzero(t == 1))
        exchange(0, 1, np.flatnonzero(stream.bits(self.n)))
        return grid.ravel()


class Relation(System):
    """M·z = u with z in VALID."""

    def __init__(self, q: int) -> None:
        super().__init__(q)
        self.blocks: list[tuple[Block, Array]] = []

    def add(self, block: Block) -> Array:
        """Put a block in z. Returns the positions that M sees, with a row for each copy."""
        positions = self.columns(block.form, block.e)
        self.blocks.append((block, positions))
        return positions[:, : block.n]

    def read_shown(self, reader: Reader) -> Array:
        """The member of VALID that `shown` describes."""
        vectors = [block.read_valid(reader) for block, _ in self.blocks]
        z = zeros(self.width)
        for (block, positions), v in zip(self.blocks, vectors, strict=True):
            z[positions] = block.copies(v, selectors=vectors[0])
        return z % self.q

    def draw_permutation(self, stream: Stream) -> Array:
        """Γ, which takes z to z[Γ]."""
        orders = [block.draw_order(stream) for block, _ in self.blocks]
        gamma = []
        for (block, positions), order in zip(self.blocks, orders, strict=True):
            copies = list(positions[:, order])
            if block.form is not Form.PLAIN and orders[0][block.selector] != block.selector:
                copies[-2], copies[-1] = copies[-1], copies[-2]
            gamma += copies
        return np.concatenate(gamma)
