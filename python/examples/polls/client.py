"""A member's side of the polls. It trusts the service with nothing. See README.md."""

from __future__ import annotations

import argparse
import base64
import json
import sqlite3
from collections.abc import Callable
from contextlib import closing
from getpass import getpass
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import fdgs
import protocol
from protocol import Unacceptable

LONGEST_REPLY = 1 << 26

# Every use that was ever taken, with the very bytes that were signed for it.
SCHEMA = """CREATE TABLE IF NOT EXISTS uses (
    scope TEXT, use INTEGER, body BLOB NOT NULL, PRIMARY KEY (scope, use)
)"""


def request(origin: str, path: str, body: bytes | None = None) -> tuple[int, Any]:
    """Follows no redirect and uses no proxy, so the reply comes from `origin` itself."""
    url = urlsplit(origin)
    is_authenticated = url.scheme == "https" or (url.scheme, url.hostname) == ("http", "127.0.0.1")
    if not is_authenticated or origin != f"{url.scheme}://{url.netloc}":
        raise Unacceptable("an origin is https://HOST[:PORT], or http://127.0.0.1:PORT")
    connect = HTTPSConnection if url.scheme == "https" else HTTPConnection
    with closing(connect(url.netloc, timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", path, body)
        reply = connection.getresponse()
        return reply.status, json.loads(reply.read(LONGEST_REPLY))


def body(text: str, signature: bytes) -> bytes:
    return json.dumps({"text": text, "signature": base64.b64encode(signature).decode()}).encode()


class Client:
    """Its `folder` has group.pub, staff.txt, member.key, and a first roster, such as 1.roster.

    `confirm` shows the member what would be signed, and returns whether to go on.
    """

    def __init__(self, folder: Path, origin: str, confirm: Callable[[str], bool]) -> None:
        self.folder, self.origin, self.confirm = folder, origin, confirm
        self.group = fdgs.GroupKey.read(folder / "group.pub")
        self.staff = protocol.read_staff(folder / "staff.txt")

    def latest_epoch(self) -> int:
        return max(int(path.stem) for path in self.folder.glob("*.roster"))

    def roster(self, epoch: int) -> fdgs.Roster:
        roster = fdgs.Roster.open(self.group, self.folder / f"{epoch}.roster")
        return protocol.checked(roster, self.staff)

    def follow(self) -> int:
        """Applies each new update. Everyone fetches the same files, so that names nobody."""
        while True:
            epoch = self.latest_epoch()
            status, text = request(self.origin, f"/published/{epoch + 1}.update")
            if status != 200:
                return epoch
            update = fdgs.Update.read(self.group, str(text).encode())
            if update.epoch.number != epoch + 1:
                raise Unacceptable(f"the service gave another update for epoch {epoch + 1}")
            roster = protocol.checked(update.roster(self.roster(epoch)), self.staff)
            roster.write_to(self.folder / f"{epoch + 1}.roster")

    def vote(self, key: fdgs.MemberKey, poll: str, choice: str) -> str:
        epoch, path = protocol.epoch_of(poll), f"/polls/{poll}"
        # A use is never taken back, so a slip must be caught before it takes one.
        status, tally = request(self.origin, path)
        if status != 200 or choice not in tally:
            raise Unacceptable(f"there is no poll {poll} with the choice {choice!r}")
        return self.submit(key, path, choice, epoch)

    def post(self, key: fdgs.MemberKey, text: str) -> str:
        if not protocol.is_text(text):
            raise Unacceptable(f"a post is one line of at most {protocol.LONGEST_TEXT} characters")
        return self.submit(key, f"/posts/{protocol.today()}", text, self.latest_epoch())

    def submit(self, key: fdgs.MemberKey, path: str, text: str, epoch: int) -> str:
        """Signs once, sends once, and returns the service's code, whatever that asks for."""
        scope, roster = protocol.scope(self.group, self.origin, path), self.roster(epoch)
        name, witness = scope.name.decode(), roster.witness(key.public)
        if witness.is_alone:
            raise Unacceptable(f"you are alone in epoch {epoch}, so a signature would name you")
        if not self.confirm(
            f"Sign {text!r} in {name}, as one of {roster.member_count} in epoch {epoch}?\n"
            "Whoever gets your key can tell that it was you, and so can the ombudsman."
        ):
            return "not-sent"
        with closing(self.ledger()) as ledger, ledger:
            # Other clients in this folder wait, so that no two take one use.
            ledger.execute("BEGIN IMMEDIATE")
            (taken,) = ledger.execute(
                "SELECT count(*) FROM uses WHERE scope = ?", [name]
            ).fetchone()
            if taken >= scope.quota:
                raise Unacceptable(f"you have no use left in {name}; resend what did not arrive")
            message = scope.message(protocol.message(path, text), use=taken + 1)
            signed = body(text, key.sign(witness, message))
            ledger.execute("INSERT INTO uses VALUES (?,?,?)", (name, taken + 1, signed))
        return self.send(path, signed)

    def resend(self, path: str) -> str:
        """Sends the bytes of the latest use again. Sending several together would link them."""
        with closing(self.ledger()) as ledger:
            latest = "SELECT body FROM uses WHERE scope = ? ORDER BY use DESC"
            row = ledger.execute(latest, [protocol.scope_name(self.origin, path)]).fetchone()
        if row is None:
            raise Unacceptable(f"nothing was signed for {path}")
        return self.send(path, row[0])

    def send(self, path: str, signed: bytes) -> str:
        return str(request(self.origin, path, signed)[1]["code"])

    def ledger(self) -> sqlite3.Connection:
        # It tells what its owner signed.
        (path := self.folder / "uses.sqlite").touch(mode=0o600)
        ledger = sqlite3.connect(path, timeout=60)
        ledger.execute(SCHEMA)
        return ledger


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("origin")
    commands = parser.add_subparsers(dest="command", required=True)
    for line in ("follow", "vote poll choice", "post text", "resend path", "show path"):
        name, *arguments = line.split()
        command = commands.add_parser(name)
        for argument in arguments:
            command.add_argument(argument)
    options = parser.parse_args()
    client = Client(options.folder, options.origin, lambda text: input(f"{text} [y/N] ") == "y")

    def key() -> fdgs.MemberKey:
        path = options.folder / "member.key"
        passphrase = getpass() if fdgs.inspect(path).get("sealed") else None
        return fdgs.MemberKey.read(client.group, path, passphrase=passphrase)

    actions: dict[str, Callable[[], object]] = {
        "follow": lambda: {"epoch": client.follow()},
        "vote": lambda: client.vote(key(), options.poll, options.choice),
        "post": lambda: client.post(key(), options.text),
        "resend": lambda: client.resend(options.path),
        "show": lambda: request(client.origin, options.path)[1],
    }
    # As JSON, the service's words cannot steer the terminal.
    print(json.dumps(actions[options.command]()))


if __name__ == "__main__":
    protocol.run(main)
