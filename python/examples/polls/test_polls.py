"""The example on loopback, in a toy group."""

import json
import shutil
import subprocess
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace

import pytest

import fdgs
import ombudsman
import protocol
import service
from client import Client, body, request
from protocol import Unacceptable

LUNCH, POSTS = "/polls/lunch@1", "/posts/2031-05-01"


@pytest.fixture
def office(tmp_path, monkeypatch):
    """A running service, and clients for Alice, Bob and Carol, who are all in epoch 1."""
    monkeypatch.setattr(protocol, "today", lambda: "2031-05-01")
    site, vault = tmp_path / "site", tmp_path / "vault"
    (site / "published").mkdir(parents=True)
    vault.mkdir()
    shares = ombudsman.keygen(vault, "lp-toy", depth=3, holders=3)
    manager = fdgs.Manager(fdgs.TracerPublicKey.read(vault / "tracer.pub"))

    def publish():
        number = manager.publish(valid_for=timedelta(days=1)).number
        update = manager.update(number - 1, number)
        (site / f"published/{number}.update").write_bytes(update.to_bytes())
        manager.roster(number).write_to(site / f"published/{number}.roster")

    keys = {name: fdgs.MemberKey.generate(manager.group) for name in ("alice", "bob", "carol")}
    for key in keys.values():
        manager.join(key.public)
    publish()
    (site / "group.pub").write_bytes(manager.group.to_bytes())
    (site / "staff.txt").write_text("".join(f"{name} {key.public}\n" for name, key in keys.items()))
    (site / "polls.json").write_text('{"lunch@1": ["soup", "salad"]}')
    for name in (*keys, "vault"):
        (tmp_path / name).mkdir(exist_ok=True)
        for file in ("group.pub", "staff.txt", "published/1.roster"):
            shutil.copy(site / file, tmp_path / name)

    def signed(name, path, text, use=1, origin=None):
        """A request's body, as a member who keeps no rules can make it, in the latest epoch."""
        scope = protocol.scope(manager.group, origin or server.origin, path)
        message = scope.message(protocol.message(path, text), use)
        return body(text, keys[name].sign(manager.witness(keys[name].public), message))

    def send(path, signed):
        return request(server.origin, path, signed)[1]["code"]

    def show(path):
        return request(server.origin, path)[1]

    with service.Service(site) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        shown = []
        clients = {
            name: Client(tmp_path / name, server.origin, lambda text: not shown.append(text))
            for name in keys
        }
        yield SimpleNamespace(
            **clients,
            keys=SimpleNamespace(**keys),
            manager=manager,
            origin=server.origin,
            publish=publish,
            send=send,
            shares=shares,
            show=show,
            shown=shown,
            signed=signed,
            site=site,
            vault=vault,
        )
        server.shutdown()


def test_of_twenty_votes_at_once_exactly_one_counts(office):
    votes, start = {office.signed("alice", LUNCH, "soup") for _ in range(20)}, threading.Barrier(20)
    assert len(votes) == 20

    def send(vote):
        start.wait(60)
        return office.send(LUNCH, vote)

    with ThreadPoolExecutor(20) as pool:
        assert Counter(pool.map(send, votes)) == {"counted": 1, "already-spent": 19}
    assert office.bob.vote(office.keys.bob, "lunch@1", "salad") == "counted"
    assert office.show(LUNCH) == {"soup": 1, "salad": 1}


def test_a_member_posts_five_times_a_day(office, monkeypatch):
    assert [office.alice.post(office.keys.alice, f"idea {n}") for n in range(5)] == ["counted"] * 5
    with pytest.raises(Unacceptable, match="no use left"):
        office.alice.post(office.keys.alice, "one more")
    assert office.send(POSTS, office.signed("alice", POSTS, "one more", use=3)) == "already-spent"
    assert list(office.show(POSTS).values()) == [f"idea {n}" for n in range(5)]
    monkeypatch.setattr(protocol, "today", lambda: "2031-05-02")
    assert office.alice.post(office.keys.alice, "one more") == "counted"
    assert office.send(POSTS, b"") == "not-open"


def test_members_follow_updates_and_a_poll_stays_in_its_epoch(office):
    office.manager.revoke(office.keys.carol.public)
    office.publish()
    assert office.carol.post(office.keys.carol, "still here") == "stale-epoch"
    assert office.alice.follow() == office.carol.follow() == 2
    with pytest.raises(fdgs.NotAMember):
        office.carol.post(office.keys.carol, "still here")
    assert office.alice.post(office.keys.alice, "hello") == "counted"
    assert office.send(LUNCH, office.signed("alice", LUNCH, "soup")) == "future-epoch"
    assert office.alice.vote(office.keys.alice, "lunch@1", "soup") == "counted"

    office.manager.revoke(office.keys.bob.public)
    office.publish()
    office.alice.follow()
    with pytest.raises(Unacceptable, match="alone"):
        office.alice.post(office.keys.alice, "anyone?")


@pytest.mark.parametrize("lie", ["stale-epoch", "already-spent"])
def test_a_lying_service_gets_no_second_signature(office, monkeypatch, lie):
    received = []

    def submit(_service, _path, length, read):
        received.append(read(int(length)))
        return 403, {"code": lie}

    monkeypatch.setattr(service.Service, "submit", submit)
    assert office.bob.post(office.keys.bob, "hello") == office.bob.resend(POSTS) == lie
    assert received == [received[0]] * 2


def test_a_use_is_shown_and_recorded_before_it_is_sent(office, monkeypatch):
    def fail(*_arguments):
        raise ConnectionError

    with pytest.raises(Unacceptable, match="choice 'suop'"):
        office.bob.vote(office.keys.bob, "lunch@1", "suop")
    with pytest.raises(Unacceptable, match="one line"):
        office.bob.post(office.keys.bob, "two\nlines")
    unwilling = Client(office.bob.folder, office.origin, lambda _text: False)
    assert unwilling.vote(office.keys.bob, "lunch@1", "salad") == "not-sent"
    with monkeypatch.context() as patch:
        patch.setattr(Client, "send", fail)
        with pytest.raises(ConnectionError):
            office.bob.vote(office.keys.bob, "lunch@1", "soup")
    assert f"{office.origin}{LUNCH}, as one of 3 in epoch 1" in office.shown[0]
    with pytest.raises(Unacceptable, match="no use left"):
        office.bob.vote(office.keys.bob, "lunch@1", "soup")
    assert [office.bob.resend(LUNCH) for _ in range(2)] == ["counted", "counted-before"]
    assert office.show(LUNCH) == {"soup": 1, "salad": 0}
    assert (office.bob.folder / "uses.sqlite").stat().st_mode & 0o777 == 0o600
    for origin in (office.origin.replace("127.0.0.1", "localhost"), office.origin + "/other"):
        with pytest.raises(Unacceptable, match="an origin is"):
            request(origin, LUNCH)


def test_a_refused_request_spends_no_tag(office):
    vote = office.signed("alice", LUNCH, "soup")
    for code, wrong in {
        "forged": vote.replace(b'"soup"', b'"salad"'),
        "wrong-scope": office.signed("alice", LUNCH, "soup", origin="https://other.example"),
        "no-such-choice": office.signed("alice", LUNCH, "cake"),
        "bad-request": b'{"text": 7, "signature": ""}',
        "malformed": body("soup", b"group.pub"),
    }.items():
        assert office.send(LUNCH, wrong) == code
    with closing(HTTPConnection(office.origin.removeprefix("http://"))) as connection:
        connection.request("POST", LUNCH, headers={"Content-Length": "33000000"})
        assert connection.getresponse().status == 413
    assert office.send(LUNCH, vote) == "counted"


def test_an_epoch_with_a_key_that_is_nobodys_is_refused(office):
    office.manager.join(fdgs.MemberKey.generate(office.manager.group).public)
    office.publish()
    assert office.send(POSTS, b"") == "unchecked-epoch"
    with pytest.raises(Unacceptable, match="nobody's"):
        office.alice.follow()
    with (office.site / "staff.txt").open("a") as staff:
        print("alice", office.manager.roster(2).members()[3].key, file=staff)
    with pytest.raises(Unacceptable, match="one key"):
        service.Service(office.site)


def test_the_ombudsman_traces_a_post_with_every_share(office):
    office.bob.post(office.keys.bob, "a threat")
    (post,) = office.show(POSTS)
    (case := office.vault / "case.json").write_text(service.case(office.site, post))
    with pytest.raises(fdgs.PassphraseError):
        ombudsman.trace(office.vault, office.origin, case, lambda _: office.shares[1:])

    def ask(warning):
        assert "every other signature with the tag" in warning
        return office.shares

    assert ombudsman.trace(office.vault, office.origin, case, ask) == "bob"
    assert fdgs.inspect(case.with_suffix(".opening"))["index"] == 1
    case.write_text(json.dumps(json.loads(case.read_text()) | {"path": LUNCH}))
    with pytest.raises(Unacceptable, match="never votes"):
        ombudsman.trace(office.vault, office.origin, case, ask)


def test_the_programs_run(office):
    def program(name, *arguments):
        return [sys.executable, Path(__file__).with_name(name), *arguments]

    office.keys.alice.save(office.alice.folder / "member.key")
    line = program("service.py", office.site, "--port", "0")
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            origin = server.stdout.readline().strip()
            line = program("client.py", office.alice.folder, origin, "vote", "lunch@1", "soup")
            assert subprocess.check_output(line, input="y\n", text=True).endswith('"counted"\n')
        finally:
            server.terminate()
