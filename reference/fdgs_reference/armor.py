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


LABEL = rb"(?:" + GAP + rb"[A-Za-z0-9]){0,252}?" + GAP
FIRST = rb"(" + spaced("RkRH") + rb"|" + spaced("ZmRn") + rb")"
BEGIN = re.compile(spaced("BEGINFDGSV1") + rb"(?![0-9])" + LABEL + FIRST)
END = re.compile(spaced("ENDFDGS"))
END_AMONG_DIGITS = re.compile(rb"E *N *D +F *D *G *S ")
PLAIN = re.compile(rb"[A-Za-z0-9+/" + re.escape(SKIPPED) + rb"]{1,64}")
ESCAPE = re.compile(
    rb"""\\+[nrt"\r\n] | =[\r\n] | <(?!END)[/=A-Za-z][^>]{0,2045}>
    | \\+(?P<slash>/) | \\+u(?P<long>[0-9A-Fa-f]{4}) | [=%](?P<short>[0-9A-Fa-f]{2})
    | &(?P<entity>[\#A-Za-z0-9=\r\n]*);""",
    re.VERBOSE,
)
ENTITIES = {b"plus": b"+", b"sol": b"/", b"equals": b"=", b"amp": b"&", b"lt": b"<"}
TO_SPACES = bytes.maketrans(SKIPPED, b" " * len(SKIPPED))


def is_binary(data: bytes) -> bool:
    """Whether an input is a file as it stands."""
    return data.startswith(b"FDGS") and any(b < 32 and b not in b"\r\n" for b in data[4:6])


def unescape(escape: re.Match[bytes]) -> bytes:
    """The byte that an escape stands for."""
    name = (escape["entity"] or b"").translate(None, b"=\r\n")
    if hexadecimal := escape["long"] or escape["short"]:
        code = int(hexadecimal, 16)
    elif re.fullmatch(rb"#[0-9]{1,9}|#[xX][0-9A-Fa-f]{1,8}", name):
        code = int(name[1:]) if name[1:].isdigit() else int(name[2:], 16)
    else:
        return escape["slash"] or (b"&" if name.startswith(b"#") else ENTITIES.get(name, b" "))
    return bytes([code]) if code < 128 else b" "


def read_digits(text: bytes, position: int) -> tuple[bytes, int, bool]:
    """The digits from a position on, where they stop, and whether an END line follows."""
    digits = bytearray()
    while True:
        if plain := PLAIN.match(text, position):
            piece, after = plain[0], plain.end()
        elif escape := ESCAPE.match(text, position):
            piece, after = unescape(escape), escape.end()
        else:
            piece = text[position : position + 1]
        if not PLAIN.match(piece):
            break
        known = len(digits)
        digits += piece.translate(TO_SPACES)
        if end := END_AMONG_DIGITS.search(digits, max(0, known - 256)):
            stop = position + end.end() - known if plain else after
            return bytes(digits[: end.start()]).replace(b" ", b""), stop, True
        position = after
    end = END.search(text, position, position + 256)
    if end and piece in (b"\\", b"<", b"&", b"%"):
        end = end if re.fullmatch(GAP, text[position : end.start()]) else None
    return bytes(digits).replace(b" ", b""), position, end is not None


def blocks(data: bytes, start: bytes) -> Iterator[bytes]:
    """Each file in a text that has this start."""
    text, position = data.replace(b"\0", b""), 0
    lead = len(data[: 2**24].replace(b"\0", b""))
    while begin := BEGIN.search(text, position, lead):
        digits, position, has_end = read_digits(text, begin.end())
        digits = re.sub(GAP, b"", begin[1]) + digits
        if len(digits) < 8 or not base64.b64decode(digits[:8]).startswith(start):
            continue
        require(has_end, "its armor has no end")
        require(len(digits) % 4 != 1, "its armor is cut short")
        yield base64.b64decode(digits + b"==")


def unarmor(data: bytes, kind: int) -> bytes:
    """The binary file that an input is, or the first of this kind that it holds."""
    if is_binary(data):
        return data
    for file in blocks(data, b"FDGS" + bytes([kind])):
        return file
    raise Invalid("it is not an fdgs file, and holds none of the kind needed")
