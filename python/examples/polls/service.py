"""Anonymous staff polls and posts: one vote in each poll, and five posts a day. See README.md."""

from __future__ import annotations

import argparse
import base64
import json
import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import fdgs
import protocol

# A vote or a post. No row is ever deleted, so no tag is forgotten while its scope is accepted.
SCHEMA = """CREATE TABLE IF NOT EXISTS entries (
    tag TEXT PRIMARY KEY, id TEXT NOT NULL, path TEXT NOT NULL, text TEXT NOT NULL,
    signature BLOB NOT NULL
)"""

Reply = tuple[HTTPStatus, object]


class Refused(Exception):
    """The status and the code with which a request is refused."""


@contextmanager
def transaction(folder: Path) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(folder / "entries.sqlite", timeout=30)) as database, database:
        database.execute(SCHEMA)
        yield database


class Service(ThreadingHTTPServer):
    """Its `folder` has group.pub, staff.txt, polls.json and published/, and no secret key."""

    request_queue_size = 64

    def __init__(self, folder: Path, port: int = 0, origin: str | None = None) -> None:
        self.folder = folder
        self.group = fdgs.GroupKey.read(folder / "group.pub")
        self.staff = protocol.read_staff(folder / "staff.txt")
        self.polls: dict[str, list[str]] = json.loads((folder / "polls.json").read_bytes())
        self.verifiers: dict[int, fdgs.Verifier] = {}
        super().__init__(("127.0.0.1", port), Handler)
        # No header of a request has a say in this.
        self.origin = origin or f"http://127.0.0.1:{self.server_port}"

    def latest_epoch(self) -> int:
        return max(int(path.stem) for path in self.folder.glob("published/*.roster"))

    def verifier(self, epoch: int) -> fdgs.Verifier:
        """The verifier for one published epoch, whose roster is checked first."""
        if epoch not in self.verifiers:
            roster = fdgs.Roster.open(self.group, self.folder / f"published/{epoch}.roster")
            checked = protocol.checked(roster, self.staff).epoch
            self.verifiers[epoch] = fdgs.Verifier(checked, accept="slim", dated=True)
        return self.verifiers[epoch]

    def rules(self, path: str) -> tuple[fdgs.Verifier, list[str] | None]:
        """The verifier and the choices for `path`, if that is a poll or today's posts."""
        if path == f"/posts/{protocol.today()}":
            return self.verifier(self.latest_epoch()), None
        poll = self.poll_at(path)
        return self.verifier(protocol.epoch_of(poll)), self.polls[poll]

    def poll_at(self, path: str) -> str:
        poll = path.removeprefix("/polls/")
        if poll == path or poll not in self.polls:
            raise Refused(HTTPStatus.NOT_FOUND, "not-open")
        return poll

    def submit(self, path: str, length: str, read: Callable[[int], bytes]) -> Reply:
        verifier, choices = self.rules(path)
        scope = protocol.scope(self.group, self.origin, path)
        # Base64 takes 4 bytes for 3, and JSON up to 12 for a character.
        longest = verifier.max_signature_len(scope) * 4 // 3 + 12 * protocol.LONGEST_TEXT + 64
        if not re.fullmatch("[0-9]{1,9}", length) or int(length) > longest:
            raise Refused(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "bad-length")
        text, signature = parse(read(int(length)))
        if choices is not None and text not in choices:
            raise Refused(HTTPStatus.BAD_REQUEST, "no-such-choice")

        verified = verifier.verify(scope.message(protocol.message(path, text)), signature)
        with transaction(self.folder) as database:
            # Of any number of requests with one tag, the primary key lets exactly one in.
            row = (verified.tag, verified.id, path, text, signature)
            if database.execute("INSERT OR IGNORE INTO entries VALUES (?,?,?,?,?)", row).rowcount:
                return HTTPStatus.CREATED, {"code": "counted"}
            (first,) = database.execute("SELECT id FROM entries WHERE tag = ?", row[:1]).fetchone()
        if first != verified.id:
            raise Refused(HTTPStatus.CONFLICT, "already-spent")
        return HTTPStatus.OK, {"code": "counted-before"}

    def show(self, path: str) -> Reply:
        """It shows no tag and no signature, which a member's key would recognise."""
        if re.fullmatch(r"/published/[0-9]{1,9}\.update", path):
            if not (self.folder / path[1:]).exists():
                raise Refused(HTTPStatus.NOT_FOUND, "not-published")
            return HTTPStatus.OK, fdgs.armor(self.folder / path[1:])
        with transaction(self.folder) as database:
            if path.startswith("/posts/"):
                posts = "SELECT id, text FROM entries WHERE path = ? ORDER BY rowid"
                return HTTPStatus.OK, dict(database.execute(posts, [path]))
            tally = "SELECT text, count(*) FROM entries WHERE path = ? GROUP BY text"
            zeros = dict.fromkeys(self.polls[self.poll_at(path)], 0)
            return HTTPStatus.OK, zeros | dict(database.execute(tally, [path]))


def parse(body: bytes) -> tuple[str, bytes]:
    """A request's text and signature. The library would take a stranger's str for a path."""
    try:
        request = json.loads(body)
        text, signature = request["text"], base64.b64decode(request["signature"], validate=True)
        if protocol.is_text(text):
            return text, signature
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise Refused(HTTPStatus.BAD_REQUEST, "bad-request")


class Handler(BaseHTTPRequestHandler):
    server: Service
    timeout = 30

    def do_GET(self) -> None:
        self.answer(lambda: self.server.show(self.path))

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        self.answer(lambda: self.server.submit(self.path, length, self.rfile.read))

    def answer(self, work: Callable[[], Reply]) -> None:
        try:
            status, reply = work()
        except Refused as refusal:
            status, reply = refusal.args[0], {"code": refusal.args[1]}
        except fdgs.Invalid as refusal:
            status, reply = HTTPStatus.FORBIDDEN, {"code": refusal.code}
        except (protocol.Unacceptable, fdgs.BadInput, FileNotFoundError):
            status, reply = HTTPStatus.SERVICE_UNAVAILABLE, {"code": "unchecked-epoch"}
        body = json.dumps(reply).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *arguments: object) -> None:
        """A log of addresses and times would name the voters."""


def case(folder: Path, post: str) -> str:
    """What the ombudsman needs to trace the post with this id."""
    with transaction(folder) as database:
        query = "SELECT path, text, signature FROM entries WHERE id = ? AND path LIKE '/posts/%'"
        row = database.execute(query, [post]).fetchone()
    if row is None:
        raise protocol.Unacceptable("no post has this id")
    return json.dumps({"path": row[0], "text": row[1], "signature": fdgs.armor(row[2])})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--origin", help="the https:// address of a proxy in front of it")
    parser.add_argument("--case", metavar="ID", help="print one post's case, and do not serve")
    options = parser.parse_args()
    if options.case:
        print(case(options.folder, options.case))
        return
    with Service(options.folder, options.port, options.origin) as service:
        print(service.origin, flush=True)
        service.serve_forever()


if __name__ == "__main__":
    protocol.run(main)
