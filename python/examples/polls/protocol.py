"""What the service, its clients and the ombudsman each work out for themselves."""

import functools
import json
import re
from collections.abc import Callable
from datetime import datetime, timezone
from pathlib import Path

import fdgs

POSTS_A_DAY = 5
LONGEST_TEXT = 1000


class Unacceptable(Exception):
    """Going on would break one of this example's rules."""


def today() -> str:
    return datetime.now(timezone.utc).date().isoformat()


def epoch_of(poll: str) -> int:
    """A poll's name, such as lunch@3, ends in the one epoch in which it is held."""
    if not (name := re.fullmatch("[a-z0-9-]+@([1-9][0-9]*)", poll)):
        raise Unacceptable(f"a poll has a name such as lunch@3, not {poll!r}")
    return int(name[1])


def scope_name(origin: str, path: str) -> str:
    """A request's path is /polls/NAME or /posts/DAY, and each is a scope."""
    return origin + path


@functools.lru_cache(maxsize=64)
def scope(group: fdgs.GroupKey, origin: str, path: str) -> fdgs.Scope:
    quota = POSTS_A_DAY if path.startswith("/posts/") else 1
    return fdgs.Scope(group, scope_name(origin, path), quota)


def is_text(text: object) -> bool:
    return isinstance(text, str) and text.isprintable() and len(text) <= LONGEST_TEXT


def message(path: str, text: str) -> bytes:
    """The whole request, but for its signature."""
    return json.dumps(["POST", path, text]).encode()


def read_staff(path: Path) -> dict[fdgs.MemberPublicKey, str]:
    """The staff register, which the manager does not keep: a line `NAME KEY` for each person."""
    lines = [line.rsplit(maxsplit=1) for line in path.read_text("utf-8").strip().splitlines()]
    staff = {fdgs.MemberPublicKey(key): name for name, key in lines}
    if len(set(staff.values())) != len(lines):
        raise Unacceptable("the staff register must give each person one key of their own")
    return staff


def checked(roster: fdgs.Roster, staff: dict[fdgs.MemberPublicKey, str]) -> fdgs.Roster:
    """`roster`, if all of it fits its signed root and each key in it is a person's."""
    if any(member.key not in staff for member in roster.members()):
        raise Unacceptable(f"epoch {roster.epoch.number} has a key that is nobody's")
    return roster


def run(main: Callable[[], None]) -> None:
    """Runs a command, and tells an expected failure in one line."""
    try:
        main()
    except (Unacceptable, fdgs.Error, OSError, ValueError) as error:
        raise SystemExit(f"error: {error}") from None
