"""Integers, planes and packed residues as bytes (notation.md, "Encodings")."""

import numpy as np

from .arithmetic import Array, ceil_div, ceil_log2, zeros
from .errors import require


def u8(value: int) -> bytes:
    """One byte."""
    return value.to_bytes(1, "little")


def u32(value: int) -> bytes:
    """Four bytes, lowest first."""
    return value.to_bytes(4, "little")


def u64(value: int) -> bytes:
    """Eight bytes, lowest first."""
    return value.to_bytes(8, "little")


def words(data: bytes, width: int) -> Array:
    """The little-endian words of 8, 16 or 32 bits in `data`."""
    return np.frombuffer(data, f"<u{width // 8}").astype(np.int64)


def bits_of(data: bytes) -> Array:
    """The bits of `data`, the lowest of each byte first."""
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").astype(np.int64)


def plane(bits: Array) -> bytes:
    """plane(b)."""
    return np.packbits(bits.astype(np.uint8), bitorder="little").tobytes()


def pack(residues: Array, q: int) -> bytes:
    """pack(v)."""
    k = ceil_log2(q)
    low, first = ((residues & 0xFFFF).astype("<u2").tobytes(), 16) if k >= 16 else (b"", 0)
    return low + b"".join(plane(residues >> b & 1) for b in range(first, k))


def index_bits(index: int, depth: int) -> Array:
    """index(j)."""
    return np.array([index >> i & 1 for i in reversed(range(depth))])


def weights(bound: int) -> list[int]:
    """weights(B), whose subset sums are 0 to B."""
    return [(bound + 2 ** (j - 1)) // 2**j for j in range(1, bound.bit_length() + 1)]


class Reader:
    """Takes values from the front of a file, and refuses all but their one encoding."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def take(self, count: int) -> bytes:
        """The next bytes."""
        require(self.position + count <= len(self.data), "it is cut short")
        self.position += count
        return self.data[self.position - count : self.position]

    def taken(self, start: int = 0) -> bytes:
        """All that has been read since position `start`."""
        return self.data[start : self.position]

    def integer(self, width: int) -> int:
        """An unsigned integer of `width` bits."""
        return int.from_bytes(self.take(width // 8), "little")

    def plane(self, count: int) -> Array:
        """The inverse of `plane`."""
        bits = bits_of(self.take(ceil_div(count, 8)))
        require(not bits[count:].any(), "a padding bit is set")
        return bits[:count]

    def residues(self, count: int, q: int) -> Array:
        """The inverse of `pack`."""
        k = ceil_log2(q)
        values, first = (words(self.take(2 * count), 16), 16) if k >= 16 else (zeros(count), 0)
        for b in range(first, k):
            values += self.plane(count) << b
        require((values < q).all(), "a residue is not below the modulus")
        return values

    def finish(self) -> None:
        """Refuse a trailing byte."""
        require(self.position == len(self.data), "bytes follow its end")
