"""Scopes, and a verifier with a policy."""

import copy
import io
import pickle
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

import fdgs

HOUR = timedelta(hours=1)


def code_of(call, *arguments, **keywords):
    with pytest.raises(fdgs.Invalid) as refusal:
        call(*arguments, **keywords)
    return refusal.value.code


def test_a_tag_is_that_of_a_member_and_a_use(club):
    posts, verifier = fdgs.Scope(club.group, "posts", quota=2), fdgs.Verifier(club.epoch)

    def post(key, use, **options):
        signature = key.sign(club.roster.witness(key.public), posts.message(b"hi", use), **options)
        return verifier.verify(posts.message(b"hi"), signature)

    first, again = post(club.alice, 1), post(club.alice, np.uint8(1), proof="compact")
    assert (first.epoch, first.proof, again.proof) == (1, "slim", "compact")
    assert first.tag == again.tag
    assert first.id != again.id
    assert len(bytes.fromhex(first.tag)) == len(bytes.fromhex(first.id)) == 32
    assert len({first.tag, post(club.alice, 2).tag, post(club.bob, 1).tag}) == 3
    assert verifier.verify(b"hello", club.signature).tag is None
    assert fdgs.inspect(club.alice.sign(club.witness, b""))["proof"] == "stern"


def test_every_call_with_a_message_takes_a_scope(club):
    message = fdgs.Scope(club.group, "poll").message(b"yes")
    signature = club.alice.sign(club.witness, message)
    assert club.epoch.verify(message, signature) == "slim"
    assert fdgs.Window(club.epoch).verify(message, signature) == club.epoch
    assert club.epoch.verify_many([(message, signature), (b"yes", signature)]) == [True, False]
    opening = club.tracer.trace(club.roster, message, signature).opening
    assert club.epoch.judge(message, signature, opening).index == 0
    denial = club.tracer.deny(club.roster, message, signature, 1)
    for judge in (club.epoch, club.roster):
        assert judge.judge_denial(message, signature, denial, 1).index == 1
        assert code_of(judge.judge_denial, b"yes", signature, denial, 1) == "wrong-scope"


def test_a_scope_checks_its_arguments(club):
    posts = fdgs.Scope(club.group, "café", 5)
    assert {posts} == {fdgs.Scope(club.group, bytearray("café".encode()), np.int64(5))}
    assert posts != fdgs.Scope(fdgs.Manager(club.tracer.public).group, "café", 5)
    assert (posts.group, posts.name, posts.quota) == (club.group, "café".encode(), 5)
    for name, quota in (("", 1), ("a", 0), ("a", 257), ("a", -1), ("a", 2**70)):
        with pytest.raises(ValueError, match=r"name|quota"):
            fdgs.Scope(club.group, name, quota)
    for name, quota in ((7, 1), ("a", True), ("a", 1.0)):
        with pytest.raises(TypeError):
            fdgs.Scope(club.group, name, quota)
    for use in (None, 0, 77, -77, 2**32 + 1):
        with pytest.raises(ValueError, match="use") as raised:
            club.alice.sign(club.witness, posts.message(b"", use=use))
        assert "77" not in str(raised.value)
    for message, use in (("text", 1), (b"", True), (posts.message(b""), 1)):
        with pytest.raises(TypeError):
            posts.message(message, use)


def test_a_scoped_message_keeps_its_use_and_guards_its_file(club, tmp_path):
    (path := tmp_path / "vote").write_bytes(b"yes")
    message = fdgs.Scope(club.group, "poll").message(path, use=1)
    assert copy.copy(message) is copy.deepcopy(message) is message
    with pytest.raises(TypeError):
        pickle.dumps(message)
    signature, verifier = club.alice.sign(club.witness, message), fdgs.Verifier(club.epoch)
    for write in (
        lambda: club.alice.sign(club.witness, message, out=path),
        lambda: verifier.trace(club.tracer, club.roster, message, signature, out=path),
        lambda: verifier.deny(club.tracer, club.roster, message, signature, 1, out=path),
    ):
        with pytest.raises(FileExistsError):
            write()
    assert path.read_bytes() == b"yes"


def test_a_refusal_has_a_code(club):
    second = club.manager.publish(valid_for=HOUR)
    fresh = club.alice.sign(club.manager.witness(0), b"hello", proof="slim")
    both, late = fdgs.Verifier([club.epoch, second]), datetime.now(timezone.utc) + 2 * HOUR
    assert both.verify(b"hello", fresh).epoch == 2
    assert code_of(both.verify, b"hello", fresh, at=late) == "expired"
    assert code_of(both.verify, b"hullo", fresh) == "forged"
    assert code_of(club.epoch.verify, b"hello", fresh) == "future-epoch"
    for code, verifier in {
        "stale-epoch": fdgs.Verifier(second),
        "undated-epoch": fdgs.Verifier(club.epoch, dated=True),
        "proof-not-accepted": fdgs.Verifier(club.epoch, accept=["stern", "compact"]),
    }.items():
        for twin in (verifier, pickle.loads(pickle.dumps(verifier))):
            assert code_of(twin.verify, b"hello", club.signature) == code
    for policy in ({"epochs": []}, {"accept": []}, {"accept": "tiny"}):
        with pytest.raises(ValueError, match=r"epoch|proof|slim"):
            fdgs.Verifier(**{"epochs": second, **policy})


def test_many_verdicts_keep_their_order_and_refusals_are_false(club):
    verifier, poll = fdgs.Verifier(club.epoch, accept="slim"), fdgs.Scope(club.group, "poll")
    vote = club.alice.sign(club.witness, poll.message(b"yes"))
    assert len(vote) <= verifier.max_signature_len(poll) > verifier.max_signature_len()
    pairs = [
        (poll.message(b"yes"), vote),
        (poll.message(b"no"), io.BytesIO(vote)),
        (b"hello", fdgs.armor(club.signature)),
        (b"hello", b""),
    ]
    verdicts = verifier.verify_many(iter(pairs))
    assert [*map(bool, verdicts)] == [it.valid for it in verdicts] == [True, False, True, False]
    assert verdicts[0] == verifier.verify(*pairs[0])
    assert verdicts[2] == verifier.verify(b"hello", club.signature)
    assert [it.code for it in verdicts[1::2]] == ["forged", "malformed"]
    stranger = fdgs.Scope(fdgs.Manager(club.tracer.public).group, "poll")
    with pytest.raises(ValueError, match="belongs to group"):
        verifier.verify_many([(stranger.message(b"yes"), vote)])


def test_a_dispute_names_and_limits_its_proof_systems(club):
    lax, strict = fdgs.Verifier(club.epoch), fdgs.Verifier(club.epoch, accept="slim")
    case = (b"hello", club.signature)
    traced = lax.trace(club.tracer, club.roster, *case, proof="compact")
    for finding in (traced, lax.judge(*case, traced.opening)):
        assert (finding.member.key, finding.proof) == (club.alice.public, "compact")
        assert finding.signature == lax.verify(*case)
    assert code_of(strict.judge, *case, traced.opening) == "proof-not-accepted"
    with pytest.raises(ValueError, match="not accepted"):
        strict.trace(club.tracer, club.roster, *case, proof="compact")

    denial = strict.deny(club.tracer, club.roster, *case, club.bob.public).denial
    cleared = strict.judge_denial(*case, denial, 1)
    assert (cleared.member.key, cleared.proof) == (club.bob.public, "slim")
    assert code_of(strict.judge_denial, *case, denial, 0) == "wrong-member"
    assert (
        strict.deny(club.tracer, club.roster, *case, 1, out=(file := io.BytesIO())).denial is None
    )
    assert strict.judge_denial(*case, file.getvalue(), 1).member == cleared.member


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_scopes_and_verdicts_pickle(club, protocol):
    def copy(thing):
        return pickle.loads(pickle.dumps(thing, protocol))

    verifier = fdgs.Verifier(club.epoch)
    verdicts = verifier.verify_many([(b"hello", club.signature), (b"", b"")])
    for thing in (fdgs.Scope(club.group, b"\xff", 3), *verdicts):
        assert copy(thing) in {thing}
    traced = verifier.trace(club.tracer, club.roster, b"hello", club.signature)
    assert (copy(traced).opening, copy(traced).signature) == (traced.opening, verdicts[0])
    with pytest.raises(fdgs.Invalid) as refusal:
        verifier.verify(b"", b"")
    assert copy(refusal.value).code == "malformed"


def test_rosters_and_updates_list_their_keys(club):
    carol = fdgs.Member(2, fdgs.MemberKey.generate(club.group).public)
    club.manager.join(carol.key)
    club.manager.revoke(1)
    update = club.manager.update(1, club.manager.publish().number)
    assert (update.members(), update.revoked()) == ([carol], [1])
    assert update.roster(club.roster).members() == [club.witness.member, carol]


def test_a_star_import_leaves_the_standard_inspect(club):
    assert "inspect" not in fdgs.__all__
    assert fdgs.inspect(club.signature)["kind"] == "signature"
    with pytest.raises(fdgs.BadInput, match="not an fdgs file"):
        fdgs.inspect(b"hello")


def test_the_lab_sweeps_over_quotas():
    operations = ["sign", "verify-many"]
    rows = fdgs.bench("toy", depth=2, operation=operations, proof="slim", quota=[None, 2], turns=1)
    found = {(row["operation"], row.get("quota")) for row in rows}
    assert found == {(operation, quota) for operation in operations for quota in (None, 2)}
