"""The commands `verify`, `judge` and `judge-denial`, with the exit statuses of `fdgs`."""

import argparse
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import numpy as np

from .arithmetic import Array
from .epoch import Epoch, Member, read_epoch_file
from .errors import Invalid, require
from .group import Group, read_group
from .member_key import read_member_key
from .roster import read_roster
from .scope import Scope, make_scope
from .verifier import check_signature, judge, judge_denial, verify

VALID, NOT_VALID, TROUBLE = 0, 1, 2


class Failure(Exception):
    """A complaint, and the exit status that goes with it."""

    def __init__(self, complaint: str, status: int) -> None:
        super().__init__(complaint)
        self.status = status


@contextmanager
def blame(path: str, status: int) -> Iterator[None]:
    """Blame an input for what goes wrong, with `status` if it turns out to be invalid."""
    try:
        yield
    except Invalid as invalid:
        raise Failure(f"{path}: {invalid}", status) from None
    except OSError as error:
        raise Failure(f"{path}: {error.strerror}", TROUBLE) from None
    except MemoryError:
        raise Failure(f"{path}: there is not enough memory to check it", TROUBLE) from None


@contextmanager
def contents(path: str, status: int) -> Iterator[bytes]:
    """The bytes of a file, which takes the blame."""
    with blame(path, status):
        yield sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()


def unix_time(text: str) -> float:
    """A time in RFC 3339."""
    moment = datetime.fromisoformat(text.upper())
    if moment.tzinfo is None:
        raise argparse.ArgumentTypeError("the time needs an offset, such as Z or +02:00")
    return moment.timestamp()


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
        for needed in ("--group", "--signature"):
            command.add_argument(needed, required=True, metavar="FILE")
        if flag:
            command.add_argument("--epoch", dest="epochs", nargs=1, required=True, metavar="FILE")
            command.add_argument(flag, dest="proof", required=True, metavar="FILE")
            command.add_argument("--member", required=flag == "--denial", metavar="FILE|KEY|INDEX")
        else:
            command.add_argument(
                "--epoch", dest="epochs", action="append", required=True, metavar="FILE"
            )
            command.add_argument("--at", type=unix_time, default=time.time(), metavar="TIME")
        if flag == "--denial":
            command.add_argument("--roster", metavar="FILE")
        command.add_argument("--scope", type=os.fsencode, metavar="NAME")
        command.add_argument("--quota", type=int, metavar="N")
        command.add_argument("message", help="a file, or - for standard input")
    return top


def named_member(name: str | None, group: Group) -> int | Array | None:
    """The index or the key that `--member` gives."""
    if name is None:
        return None
    if name.isascii() and name.isdigit() and len(name) <= 20:
        return int(name)
    if "fdgs-member-1:" in name:
        with blame("--member", TROUBLE):
            return read_member_key(os.fsencode(name), group)
    with contents(name, TROUBLE) as data:
        return read_member_key(data, group)


def named_scope(name: bytes | None, quota: int | None, group: Group) -> Scope | None:
    """The scope that `--scope` and `--quota` give."""
    with blame("--scope", TROUBLE):
        require(name is not None or quota is None, "it must be given with --quota")
        return None if name is None else make_scope(group, name, 1 if quota is None else quota)


def is_named(member: Member, named: int | Array) -> bool:
    """Whether `--member` means this member."""
    return member.index == named if isinstance(named, int) else np.array_equal(member.key, named)


def read_epochs(paths: Sequence[str], group: Group) -> list[Epoch]:
    """The epochs that `--epoch` gives, of which no two may differ and have one number."""
    epochs: dict[int, Epoch] = {}
    for path in paths:
        with contents(path, TROUBLE) as data:
            epoch = read_epoch_file(data, group)
            require(epochs.setdefault(epoch.number, epoch).is_same(epoch), "its number is taken")
    return list(epochs.values())


def run(arguments: argparse.Namespace) -> str:
    """Carry out a command, and say what has been proved."""
    if [*vars(arguments).values(), *arguments.epochs].count("-") > 1:
        raise Failure("only one file can come from standard input", TROUBLE)
    with contents(arguments.group, TROUBLE) as data:
        group = read_group(data)
    epochs = read_epochs(arguments.epochs, group)
    if getattr(arguments, "roster", None) is not None:
        with contents(arguments.roster, TROUBLE) as data:
            require(read_roster(data, group).epoch.is_same(epochs[0]), "it is of another epoch")
    named = named_member(getattr(arguments, "member", None), group)
    scope = named_scope(arguments.scope, arguments.quota, group)
    with (
        contents(arguments.message, TROUBLE) as message,
        contents(arguments.signature, NOT_VALID) as data,
    ):
        if arguments.command == "verify":
            signature = verify(group, epochs, message, data, arguments.at, scope)
            tag = f", with tag {signature.tag.hex()}" if signature.tag else ""
            return f"a member of epoch {signature.epoch.number} signed{tag}"
        signature = check_signature(group, epochs[0], message, data, scope)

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
