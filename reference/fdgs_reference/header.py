"""The 22 bytes that start every binary file (files.md, "Header")."""

from enum import IntEnum

from .encoding import Reader
from .errors import require


class Kind(IntEnum):
    """What a file holds."""

    TRACER_SECRET_KEY = 1
    TRACER_PUBLIC_KEY = 2
    MANAGER_SECRET_KEY = 3
    GROUP_KEY = 4
    MEMBER_SECRET_KEY = 5
    EPOCH = 6
    ROSTER = 7
    WITNESS = 8
    SIGNATURE = 9
    OPENING = 10
    DENIAL = 11


def read_header(reader: Reader, kind: Kind) -> bytes:
    """Refuse another kind or version, and return the id."""
    require(reader.take(4) == b"FDGS", "it is not an fdgs file")
    require(reader.integer(8) == kind, f"it is no {kind.name.lower().replace('_', ' ')} file")
    require(reader.integer(8) == 1, "its version is not 1")
    return reader.take(16)
