"""Epochs, and the paths that lead to their roots (files.md, "The tree" and "Epochs")."""

from dataclasses import dataclass

import numpy as np

from .arithmetic import Array
from .authority import SIGNATURE_BYTES, check_ml_dsa, ml_dsa_level
from .encoding import Reader
from .errors import require
from .group import Group, read_node
from .header import File, Kind

CLOCK_SKEW = 60
LAST_TIME = 253402300799


@dataclass(frozen=True)
class Dates:
    """The Unix times between which a dated epoch is to be used."""

    issued: int
    expires: int


@dataclass(frozen=True)
class Epoch:
    """A root that the manager has signed."""

    number: int
    root: Array
    dates: Dates | None

    def is_same(self, other: "Epoch") -> bool:
        """Whether both have one heading and one root."""
        same_heading = (self.number, self.dates) == (other.number, other.dates)
        return same_heading and np.array_equal(self.root, other.root)

    def require_current(self, time: float) -> None:
        """Refuse a dated epoch outside its dates."""
        if self.dates is not None:
            require(self.dates.issued - CLOCK_SKEW <= time, "its epoch is not valid yet")
            require(time < self.dates.expires + CLOCK_SKEW, "its epoch has expired")


@dataclass(frozen=True)
class Member:
    """A leaf that is known to be in an epoch's tree."""

    index: int
    key: Array


def read_epoch(reader: File, group: Group) -> Epoch:
    """Read `epoch`, and check the manager's signature."""
    level = ml_dsa_level(group.params.security)
    start = reader.position
    number = reader.integer(64)
    require(number >= 1, "the epoch's number is zero")
    dates = Dates(reader.integer(64), reader.integer(64)) if reader.version == 2 else None
    require(dates is None or dates.issued < dates.expires <= LAST_TIME, "its dates are impossible")
    root = read_node(reader, group.params)
    signed, context = group.digest + reader.taken(start), b"fdgs/%d/epoch" % reader.version
    check_ml_dsa(level, group.ml_dsa_key, signed, reader.take(SIGNATURE_BYTES[level]), context)
    return Epoch(number, root, dates)


def read_epoch_file(data: bytes, group: Group) -> Epoch:
    """Read a file that holds one epoch."""
    reader = group.open(data, Kind.EPOCH)
    epoch = read_epoch(reader, group)
    reader.finish()
    return epoch


def read_membership(reader: Reader, group: Group, epoch: Epoch) -> Member:
    """Read `membership`, and check it: the paper's TVerify. Its nodes need not be canonical."""
    p = group.params
    index = reader.integer(32)
    require(index < 2**p.depth, "the index is outside the tree")
    node = leaf = reader.plane(p.node_bits)
    require(leaf.any(), "the leaf is empty")
    for height in range(p.depth):
        sibling = reader.plane(p.node_bits)
        children = [sibling, node] if index >> height & 1 else [node, sibling]
        node = group.hash(np.concatenate(children))
    require(np.array_equal(node, epoch.root), "the member's path does not lead to the root")
    return Member(index, leaf)
