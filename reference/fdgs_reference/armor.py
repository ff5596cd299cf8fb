"""Binary files that were written as text (files.md, "Armor")."""

import base64
import re
from collections.abc import Iterator

from .errors import Invalid, require

GAP = rb"[^A-Za-z0-9]*+"
SKIPPED = bytes([*range(33), *range(128, 0x93), *range(0x95, 256)]) + b">|#*\"'`"


def spaced(word: str) -> bytes:
    """A pattern for a word, where letters and digits alone count."""
    return GAP.join(letter.encode() for letter in word)


BEGIN = spaced("BEGINFDGSV1") + rb"[^a-z]{0,256}?"
DIGITS = re.compile(rb"[A-Za-z0-9+/" + re.escape(SKIPPED) + rb"]*+")
END = re.compile(spaced("ENDFDGS"))


def is_binary(data: bytes) -> bool:
    """Whether an input is a file as it stands."""
    return data.startswith(b"FDGS") and any(b < 32 and b not in b"\r\n" for b in data[4:6])


def blocks(data: bytes, first: str, start: bytes) -> Iterator[bytes]:
    """Each file in a text whose armor has these first digits, and which has this start."""
    for begin in re.finditer(BEGIN + spaced(first), data):
        if begin.start() >= 2**24:
            break
        run = DIGITS.match(data, begin.end())
        assert run is not None  # The pattern matches the empty string.
        digits = first.encode() + run[0].translate(None, SKIPPED)
        if len(digits) < 8 or not base64.b64decode(digits[:8]).startswith(start):
            continue
        require(END.search(data, run.end(), run.end() + 256), "its armor has no end")
        require(len(digits) % 4 != 1, "its armor is cut short")
        yield base64.b64decode(digits + b"==")


def unarmor(data: bytes, kind: int) -> bytes:
    """The binary file that an input is, or the first of this kind that it holds."""
    if is_binary(data):
        return data
    for file in blocks(data, "RkRH", b"FDGS" + bytes([kind])):
        return file
    raise Invalid("it is not an fdgs file, and holds none of the kind needed")
