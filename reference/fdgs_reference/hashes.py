"""TurboSHAKE as digests, long hashes and streams (notation.md, "Hashes")."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from Crypto.Hash import TurboSHAKE128, TurboSHAKE256

from .arithmetic import Array, ceil_div, zeros
from .encoding import bits_of, u8, u32, u64, words

LANES = 8
WORD = 8


class Sponge(Protocol):
    """An instance of TurboSHAKE that has taken its message."""

    def read(self, length: int) -> bytes:
        """Its next bytes of output."""


def frame(label: str, parts: Sequence[bytes]) -> bytes:
    """frame(label; parts)."""
    name = b"fdgs/1/" + label.encode("ascii")
    return u8(len(name)) + name + b"".join(u32(len(part)) + part for part in parts)


class Stream:
    """The output of eight sponges, interleaved word by word, and what can be drawn from it."""

    def __init__(self, lanes: list[Sponge]) -> None:
        self.lanes = lanes
        self.unused = b""

    def take(self, count: int) -> bytes:
        """The next unused bytes."""
        if count > len(self.unused):
            rows = ceil_div(count - len(self.unused), LANES * WORD)
            columns = [np.frombuffer(lane.read(rows * WORD), np.uint64) for lane in self.lanes]
            self.unused += np.column_stack(columns).tobytes()
        taken, self.unused = self.unused[:count], self.unused[count:]
        return taken

    def words(self, count: int, width: int) -> Array:
        """Words of `width` bits."""
        return words(self.take(count * width // 8), width)

    def bits(self, count: int) -> Array:
        """Bits, from whole bytes."""
        return bits_of(self.take(ceil_div(count, 8)))[:count]

    def residues(self, count: int, modulus: int, width: int) -> Array:
        """Exactly uniform residues, from words of `width` bits."""
        drawn = zeros(0)
        while len(drawn) < count:
            high, low = np.divmod(self.words(count - len(drawn), width) * modulus, 2**width)
            drawn = np.concatenate([drawn, high[low >= 2**width % modulus]])
        return drawn


@dataclass(frozen=True)
class Hash:
    """TurboSHAKE128 or TurboSHAKE256, with a length of digest."""

    strength: int
    length: int

    def sponge(self, message: bytes, domain: int) -> Sponge:
        """TS(message, domain, ∞)."""
        if self.strength == 128:
            return TurboSHAKE128.new(data=message, domain=domain)
        return TurboSHAKE256.new(data=message, domain=domain)

    def plain(self, message: bytes, domain: int) -> bytes:
        """TS(message, domain, digest length)."""
        return self.sponge(message, domain).read(self.length)

    def digest(self, label: str, *parts: bytes) -> bytes:
        """digest(label; parts)."""
        return self.plain(frame(label, parts), 0x1F)

    def stream(self, label: str, *parts: bytes) -> Stream:
        """stream(label; parts)."""
        return Stream([self.sponge(frame(label, parts) + u8(j), 0x01) for j in range(LANES)])

    def long(self, body: bytes, label: str, *parts: bytes) -> bytes:
        """long(body; label; parts)."""
        padded = body + bytes(-len(body) % (LANES * WORD))
        lanes = np.frombuffer(padded, np.uint64).reshape(-1, LANES).T
        chained = [self.sponge(lane.tobytes(), 0x02).read(self.strength // 4) for lane in lanes]
        return self.plain(frame(label, parts) + b"".join(chained) + u64(len(body)), 0x03)


HASH_128 = Hash(strength=128, length=32)
HASH_256 = Hash(strength=256, length=64)
