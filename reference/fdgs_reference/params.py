"""A parameter set at a depth, its dimensions and its limits (parameters.md)."""

import struct
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from .arithmetic import Array, ceil_div, ceil_log2, prime_factors
from .encoding import Reader, weights
from .errors import Invalid, require
from .hashes import Hash, Stream

MINIMAL, PAPER, SQUARE = range(3)
UNIFORM, GAUSSIAN, BINOMIAL = range(3)


@dataclass(frozen=True)
class Level:
    """λ and q, which are all that a proof system needs of a set or of a user's statement."""

    security: int
    q: int

    @property
    def k(self) -> int:
        """Bits in a residue."""
        return ceil_log2(self.q)

    @property
    def rounds(self) -> int:
        """κ, the least number of Stern rounds with (2/3)^κ ≤ 2^-λ."""
        return next(kappa for kappa in count() if 2 ** (kappa + self.security) <= 3**kappa)

    @property
    def s(self) -> int:
        """Bytes in a seed."""
        return max(16, ceil_div(self.security, 8))

    @property
    def d(self) -> int:
        """Bytes in a digest."""
        return 2 * self.s

    @property
    def w(self) -> int:
        """Bits in the words from which residues are drawn."""
        return 16 if self.q < 2**16 else 32

    @property
    def hash(self) -> Hash:
        """The hash for matrices and proofs."""
        return Hash(128 if self.security <= 128 else 256, self.d)

    def draw(self, stream: Stream, how_many: int) -> Array:
        """Residues mod q from a stream."""
        return stream.residues(how_many, self.q, self.w)


@dataclass(frozen=True)
class Params(Level):
    """The fields of `params ‖ u8(ℓ)` after the name, in their stored order."""

    n_H: int
    n_E: int
    samples: int
    noise: int
    beta: int
    sigma: float
    piece: int
    opening_piece: int
    depth: int

    @property
    def node_bits(self) -> int:
        """Bits in a node of the tree."""
        return self.n_H * self.k

    @property
    def m(self) -> int:
        """Columns of A."""
        return 2 * self.node_bits

    @property
    def short_coins(self) -> bool:
        """Whether the encryption is Lindner and Peikert's, and not Regev's."""
        return self.samples == SQUARE

    @cached_property
    def m_E(self) -> int:
        """Columns of B."""
        rows = self.n_E + self.depth
        if self.short_coins:
            return self.n_E
        if self.samples == PAPER:
            return 2 * rows * self.k
        return ceil_log2(self.q**rows) + 2 * self.security

    @property
    def coins(self) -> int:
        """Secret values in a ciphertext."""
        return 2 * self.n_E + self.depth if self.short_coins else self.m_E

    @property
    def Y(self) -> int:
        """The bound on decryption noise."""
        factor = 2 * self.n_E * self.beta + 1 if self.short_coins else self.m_E
        return max(ceil_div(self.q, 5), self.beta * factor)

    @property
    def h(self) -> int:
        """What encrypting a one adds."""
        return self.q // 2


def read_params(reader: Reader) -> Params:
    """Read `params ‖ u8(ℓ)`, and refuse a set outside the limits."""
    try:
        name = reader.take(reader.integer(8)).decode()
    except UnicodeDecodeError:
        raise Invalid("the set's name is not UTF-8") from None
    require(1 <= len(name.encode()) <= 64, "the set's name is not 1 to 64 bytes long")
    require("Cc" not in map(unicodedata.category, name), "the set's name has a control character")

    layout = struct.Struct("<HIIIBBIdIIB")
    p = Params(*layout.unpack(reader.take(layout.size)))
    for key, value, least, most in [
        ("security", p.security, 8, 256),
        ("modulus", p.q, 3, 2**30),
        ("hash.dimension", p.n_H, 1, 2048),
        ("encryption.dimension", p.n_E, 1, 8192),
        ("encryption.samples", p.samples, MINIMAL, SQUARE),
        ("encryption.noise.kind", p.noise, UNIFORM, BINOMIAL),
        ("encryption.noise.bound", p.beta, 1, 4096),
        ("stern.piece", p.piece, 1, 65536),
        ("stern.opening_piece", p.opening_piece, 1, 32768),
        ("depth", p.depth, 1, 32),
    ]:
        require(least <= value <= most, f"{key} is not between {least} and {most}")
    unset = struct.pack("<d", p.sigma) == bytes(8)
    suits = 0.5 <= p.sigma <= 4096 if p.noise == GAUSSIAN else unset
    require(suits, "sigma does not suit the noise")
    require(prime_factors(p.q) == [p.q], "the modulus is not prime")

    require(p.h > 2 * p.Y, "noise could break decryption")
    entries = p.n_H * (2 * p.m + 8 * p.d) + (p.n_E + 2 * p.depth) * p.m_E
    require(entries * p.w // 8 <= 2 * 10**9, "the matrices are too large")
    digits = (p.n_E + p.m_E) * len(weights(p.beta)) + len(weights(p.Y))
    require(3 * p.depth * digits <= 2**27, "the witness of an opening is too large")
    return p
