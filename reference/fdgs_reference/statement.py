"""What the three relations are about, whichever system proves them."""

from dataclasses import dataclass

from .arithmetic import Array


@dataclass(frozen=True)
class Ciphertext:
    """(B·r) ‖ (P·r + h·index(j))."""

    head: Array
    tail: Array


@dataclass(frozen=True)
class Tagging:
    """For one i, each entry of Tᵢ·x is one of the W + wide residues from `low` on."""

    T: list[Array]
    low: Array
    W: int
    wide: Array


@dataclass(frozen=True)
class Signing:
    """I know the secret of a non-zero leaf under `root`, and both ciphertexts hold its index."""

    root: Array
    ciphertexts: tuple[Ciphertext, Ciphertext]
    tagging: Tagging | None = None


@dataclass(frozen=True)
class Tracing:
    """I know the secret of P₁, and it decrypts c₁ to the bits δ or, in a denial, to others."""

    c1: Ciphertext
    delta: Array
    denial: bool
