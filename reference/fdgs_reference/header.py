"""The 22 bytes that start every binary file (files.md, "Header")."""

from enum import IntEnum

from .armor import unarmor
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
    UPDATE = 14
    PROOF = 15


STARTS_WITH_AN_EPOCH = (Kind.EPOCH, Kind.ROSTER, Kind.WITNESS, Kind.UPDATE)
VERSIONS = {
    **dict.fromkeys(STARTS_WITH_AN_EPOCH, (1, 2)),
    **dict.fromkeys((Kind.TRACER_PUBLIC_KEY, Kind.GROUP_KEY, Kind.SIGNATURE), (1, 3)),
    Kind.PROOF: (3,),
}
STERN, COMPACT, SLIM = 1, 2, 3


class File(Reader):
    """A reader of a file, binary or in armor, that has read the header and found it right."""

    def __init__(self, data: bytes, kind: Kind) -> None:
        super().__init__(unarmor(data, kind))
        require(self.take(4) == b"FDGS", "it is not an fdgs file")
        require(self.integer(8) == kind, f"it is no {kind.name.lower().replace('_', ' ')} file")
        self.version = self.integer(8)
        known = VERSIONS.get(kind, (1,))
        require(self.version in known, f"its version, {self.version}, is unknown")
        self.id = self.take(16)


def read_system(reader: Reader) -> int:
    """The byte that names a file's proof system."""
    system = reader.integer(8)
    require(system in (STERN, COMPACT, SLIM), "its proof system is unknown")
    return system
