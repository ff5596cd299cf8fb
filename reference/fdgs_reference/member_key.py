"""A member's public key as a line of text (files.md, "Public keys")."""

import base64
import binascii

from .arithmetic import Array
from .encoding import Reader, plane
from .errors import Invalid, require
from .group import Group, read_node
from .hashes import HASH_128


def prefix(group: Group) -> bytes:
    """How the line of each of the group's members starts."""
    return f"fdgs-member-1:{group.id.hex()}:".encode()


def member_line(key: Array, group: Group) -> bytes:
    """The one line that stands for a key."""
    checksum = HASH_128.digest("member/checksum", group.id, plane(key))[:6]
    return prefix(group) + base64.urlsafe_b64encode(plane(key) + checksum).rstrip(b"=")


def read_member_key(data: bytes, group: Group) -> Array:
    """The key on a line, which may have white space around it."""
    line = data.strip()
    require(line.startswith(prefix(group)), "it is not the key of a member of this group")
    try:
        payload = base64.urlsafe_b64decode(line.removeprefix(prefix(group)) + b"==")
    except binascii.Error:
        raise Invalid("the key is not base64url") from None
    key = read_node(Reader(payload), group.params)
    require(line == member_line(key, group), "the key does not match its checksum")
    require(key.any(), "the key is zero")
    return key
