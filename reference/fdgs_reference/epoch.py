"""Epochs, and the paths that lead to their roots (files.md, "The tree" and "Epochs")."""

from dataclasses import dataclass

import numpy as np

from .arithmetic import Array
from .authority import SIGNATURE_BYTES, check_ml_dsa, ml_dsa_level
from .encoding import Reader, plane, u64
from .errors import require
from .group import Group, read_node
from .header import Kind


@dataclass(frozen=True)
class Epoch:
    """A root that the manager has signed."""

    number: int
    root: Array


@dataclass(frozen=True)
class Member:
    """A leaf that is known to be in an epoch's tree."""

    index: int
    key: Array


def read_epoch(reader: Reader, group: Group) -> Epoch:
    """Read `epoch`, and check the manager's signature."""
    level = ml_dsa_level(group.params.security)
    number = reader.integer(64)
    require(number >= 1, "the epoch's number is zero")
    root = read_node(reader, group.params)
    signature = reader.take(SIGNATURE_BYTES[level])
    check_ml_dsa(level, group.ml_dsa_key, group.digest + u64(number) + plane(root), signature)
    return Epoch(number, root)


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
