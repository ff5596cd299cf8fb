"""The tracer's side, for a machine with no network. See README.md."""

from __future__ import annotations

import argparse
import functools
import json
import operator
import secrets
from collections.abc import Callable
from getpass import getpass
from pathlib import Path

import fdgs
import protocol


def passphrase(shares: list[str]) -> str:
    """The XOR of all the shares. Any fewer of them say nothing of it."""
    return f"{functools.reduce(operator.xor, (int(share, 16) for share in shares)):032x}"


def keygen(folder: Path, params: str, depth: int, holders: int) -> list[str]:
    """Writes tracer.key, sealed, and tracer.pub. It returns a share for each of the `holders`."""
    if holders < 2:
        raise protocol.Unacceptable("a passphrase is split among two holders or more")
    shares = [secrets.token_hex(16) for _ in range(holders)]
    key = fdgs.TracerKey.generate(params, depth)
    key.save(folder / "tracer.key", passphrase=passphrase(shares))
    (folder / "tracer.pub").write_bytes(key.public.to_bytes())
    return shares


def trace(folder: Path, origin: str, case: Path, ask: Callable[[str], list[str]]) -> str:
    """Names the author of the post in `case`, and writes the proof of that beside it.

    `folder` has tracer.key, group.pub, staff.txt and the rosters. `ask` shows the holders what they
    would open, and returns their shares.
    """
    group, post = fdgs.GroupKey.read(folder / "group.pub"), json.loads(case.read_bytes())
    path, text, signature = post["path"], post["text"], post["signature"].encode()
    if not path.startswith("/posts/"):
        raise protocol.Unacceptable("only posts are traced, and never votes")
    staff = protocol.read_staff(folder / "staff.txt")
    roster = fdgs.Roster.open(group, folder / f"{fdgs.inspect(signature)['epoch']}.roster")
    verifier = fdgs.Verifier(protocol.checked(roster, staff).epoch, accept="slim")
    message = protocol.scope(group, origin, path).message(protocol.message(path, text))
    tag = verifier.verify(message, signature, at=roster.epoch.issued).tag

    shares = ask(f"This opens {text!r} in {path!r}, and every other signature with the tag {tag}.")
    key = fdgs.TracerKey.read(group.tracer, folder / "tracer.key", passphrase=passphrase(shares))
    finding = verifier.trace(key, roster, message, signature, out=case.with_suffix(".opening"))
    return staff[finding.member.key]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    commands = parser.add_subparsers(dest="command", required=True)
    making, tracing = commands.add_parser("keygen"), commands.add_parser("trace")
    making.add_argument("--params", default="lp-128")
    making.add_argument("--depth", type=int, default=10)
    making.add_argument("--holders", type=int, default=2)
    tracing.add_argument("origin")
    tracing.add_argument("case", type=Path)
    options = parser.parse_args()

    def ask(warning: str) -> list[str]:
        print(warning)
        shares = list(iter(lambda: getpass("A share, or Enter after the last: "), ""))
        if not shares:
            raise protocol.Unacceptable("no share is given, so nothing is opened")
        return shares

    if options.command == "keygen":
        print(*keygen(options.folder, options.params, options.depth, options.holders), sep="\n")
    else:
        print(trace(options.folder, options.origin, options.case, ask))


if __name__ == "__main__":
    protocol.run(main)
