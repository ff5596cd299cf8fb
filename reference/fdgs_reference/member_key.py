"""A member's public key as a line of text (files.md, "Public keys")."""

import base64
import codecs
import re
from itertools import islice

from .arithmetic import Array, zeros
from .armor import blocks
from .encoding import Reader, plane
from .errors import Invalid, require
from .group import Group, read_node
from .hashes import HASH_128

PIECE = re.compile(r"[A-Za-z0-9_:-]+")
MARGIN = re.compile(r"^[\s<>\"'`\u2018\u2019\u201c\u201d]+")


def prefix(group: Group) -> bytes:
    """How the line of each of the group's members starts."""
    return f"fdgs-member-1:{group.id.hex()}:".encode()


def member_line(key: Array, group: Group) -> bytes:
    """The one line that stands for a key."""
    checksum = HASH_128.digest("member/checksum", group.id, plane(key))[:6]
    return prefix(group) + base64.urlsafe_b64encode(plane(key) + checksum).rstrip(b"=")


def lines_of(data: bytes) -> list[str]:
    """The lines of a text that hold anything but margins and comments, without these."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    lines = (MARGIN.sub("", line.partition("#")[0]) for line in re.split(r"[\r\n]", text))
    return [line for line in lines if line]


def read_member_key(data: bytes, group: Group) -> Array:
    """The one key in a text, in armor or not."""
    if lines_of(data) and b"fdgs-member-" not in data.replace(b"\0", b""):
        files = list(blocks(data, b"fdgs-m"))
        if b"text/html" in data.replace(b"\0", b"").lower():
            files = list(set(files))
        require(len(files) <= 1, "it holds several keys")
        data = files[0] if files else data
    return read_plain_key(data, group)


def read_plain_key(data: bytes, group: Group) -> Array:
    """The one key in a text, in which it may be quoted, broken or followed by a comment."""
    text = "\n".join(lines_of(data))
    require(PIECE.match(text), "it does not start with a key")
    length, line = len(member_line(zeros(group.params.node_bits), group)), ""
    for piece in islice(PIECE.finditer(text), 512):
        line += piece[0]
        if len(line) >= length:
            rest = text[piece.end() :]
            require("\n" not in rest and "fdgs-member-" not in rest, "more follows the key")
            return parse_line(line.encode(), group)
    raise Invalid("it holds no whole key")


def parse_line(line: bytes, group: Group) -> Array:
    """The inverse of `member_line`."""
    require(line.startswith(prefix(group)), "it is not the key of a member of this group")
    digits = line.removeprefix(prefix(group))
    require(b":" not in digits and len(digits) % 4 != 1, "the key is not base64url")
    key = read_node(Reader(base64.urlsafe_b64decode(digits + b"==")), group.params)
    require(line == member_line(key, group), "the key does not match its checksum")
    require(key.any(), "the key is zero")
    return key
