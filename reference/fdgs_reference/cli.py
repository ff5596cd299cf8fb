"""The commands `verify`, `judge` and `judge-denial`, with the exit statuses of `fdgs`."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from .arithmetic import Array
from .epoch import Member, read_epoch_file
from .errors import Invalid, require
from .group import Group, read_group
from .member_key import read_member_key
from .verifier import judge, judge_denial, verify

VALID, NOT_VALID, TROUBLE = 0, 1, 2


class Failure(Exception):
    """A complaint, and the exit status that goes with it."""

    def __init__(self, complaint: str, status: int) -> None:
        super().__init__(complaint)
        self.status = status


@contextmanager
def contents(path: str, status: int) -> Iterator[bytes]:
    """The bytes of a file, which is blamed with `status` if they turn out to be invalid."""
    try:
        yield sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except Invalid as invalid:
        raise Failure(f"{path}: {invalid}", status) from None
    except OSError as error:
        raise Failure(f"{path}: {error.strerror}", TROUBLE) from None
    except MemoryError:
        raise Failure(f"{path}: there is not enough memory to check it", TROUBLE) from None


def parser() -> argparse.ArgumentParser:
    """The arguments, which are those of the same commands of `fdgs`."""
    top = argparse.ArgumentParser(prog="fdgs_reference", description="Check fdgs's proofs.")
    commands = top.add_subparsers(dest="command", required=True)
    for name, flag, purpose in [
        ("verify", None, "check a signature"),
        ("judge", "--opening", "check an opening"),
        ("judge-denial", "--denial", "check a denial"),
    ]:
        command = commands.add_parser(name, help=purpose)
        for needed in ("--group", "--epoch", "--signature"):
            command.add_argument(needed, required=True, metavar="FILE")
        if flag:
            command.add_argument(flag, dest="proof", required=True, metavar="FILE")
            command.add_argument("--member", required=flag == "--denial", metavar="FILE|INDEX")
        command.add_argument("message", help="a file, or - for standard input")
    return top


def named_member(name: str | None, group: Group) -> int | Array | None:
    """The index or the key that `--member` gives."""
    if name is None:
        return None
    if name.isascii() and name.isdigit() and len(name) <= 20:
        return int(name)
    with contents(name, TROUBLE) as data:
        return read_member_key(data, group)


def is_named(member: Member, named: int | Array) -> bool:
    """Whether `--member` means this member."""
    return member.index == named if isinstance(named, int) else np.array_equal(member.key, named)


def run(arguments: argparse.Namespace) -> str:
    """Carry out a command, and say what has been proved."""
    if list(vars(arguments).values()).count("-") > 1:
        raise Failure("only one file can come from standard input", TROUBLE)
    with contents(arguments.group, TROUBLE) as data:
        group = read_group(data)
    with contents(arguments.epoch, TROUBLE) as data:
        epoch = read_epoch_file(data, group)
    named = named_member(getattr(arguments, "member", None), group)
    with (
        contents(arguments.message, TROUBLE) as message,
        contents(arguments.signature, NOT_VALID) as data,
    ):
        signature = verify(group, epoch, message, data)
    if arguments.command == "verify":
        return f"a member of epoch {epoch.number} signed"

    opening = arguments.command == "judge"
    with contents(arguments.proof, NOT_VALID) as data:
        member = judge(signature, data) if opening else judge_denial(signature, data)
        require(named is None or is_named(member, named), "it is about another member")
    return f"member {member.index} {'signed' if opening else 'did not sign'}"


def main(argv: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        print(f"valid: {run(parser().parse_args(argv))}")
    except Failure as failure:
        print(failure, file=sys.stderr)
        return failure.status
    return VALID
