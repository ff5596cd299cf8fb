"""The whole tree of an epoch (files.md, "Epochs and rosters")."""

from dataclasses import dataclass

import numpy as np

from .arithmetic import Array, ceil_div, zeros
from .encoding import plane
from .epoch import Epoch, read_epoch
from .errors import require
from .group import Group, read_node
from .header import Kind


@dataclass(frozen=True)
class Roster:
    """An epoch and its members' keys, by index. No key is in two leaves."""

    epoch: Epoch
    keys: dict[int, Array]


def read_roster(data: bytes, group: Group) -> Roster:
    """Read a roster, and check all of it."""
    p = group.params
    reader = group.open(data, Kind.ROSTER)
    epoch = read_epoch(reader, group)
    leaves, members = reader.integer(64), reader.integer(64)
    require(members <= leaves <= 2**p.depth, "its counts do not fit the tree")
    table = [reader.integer(32) for _ in range(members)]
    levels = [[read_node(reader, p) for _ in range(ceil_div(leaves, 2**i))] for i in range(p.depth)]
    reader.finish()

    keys = {index: leaf for index, leaf in enumerate(levels[0]) if leaf.any()}
    require(len({plane(key) for key in keys.values()}) == len(keys), "a key is in two leaves")
    require(leaves == max(keys, default=-1) + 1, "its last leaf is empty")
    require(table == sorted(keys, key=lambda i: plane(keys[i])), "its table is wrong")
    for children, parents in zip(levels, [*levels[1:], [epoch.root]], strict=True):
        padded = [*children, zeros(p.node_bits), zeros(p.node_bits)]
        for i, parent in enumerate(parents):
            due = group.hash(np.concatenate(padded[2 * i : 2 * i + 2]))
            require(np.array_equal(parent, due), "its nodes do not hash to the epoch's root")
    return Roster(epoch, keys)
