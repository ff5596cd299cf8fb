"""The life of a group, with every role."""

import shutil
from datetime import datetime, timedelta, timezone

import pytest

import fdgs

HOUR = timedelta(hours=1)


@pytest.mark.parametrize("proof", ["stern", "compact", "slim"])
def test_sign_trace_and_deny(club, proof):
    signature = club.alice.sign(club.witness, b"hello", proof=proof)
    assert club.epoch.verify(b"hello", signature) == proof
    with pytest.raises(fdgs.Invalid):
        club.epoch.verify(b"hullo", signature)

    traced = club.tracer.trace(club.roster, b"hello", signature)
    assert traced.member == fdgs.Member(0, club.alice.public)
    assert club.epoch.judge(b"hello", signature, traced.opening) == traced.member

    denial = club.tracer.deny(club.roster, b"hello", signature, str(club.bob.public))
    for judge in (club.epoch, club.roster):
        assert judge.judge_denial(b"hello", signature, denial, 1).key == club.bob.public
        with pytest.raises(fdgs.Invalid):
            judge.judge_denial(b"hello", signature, denial, club.alice.public)
    with pytest.raises(fdgs.IsSigner):
        club.tracer.deny(club.roster, b"hello", signature, 0)


def test_verify_many_keeps_the_order(club):
    messages = [b"hello", b"hullo", b"hello"]
    assert club.epoch.verify_many((m, club.signature) for m in messages) == [True, False, True]


def test_each_fault_has_its_exception(club):
    with pytest.raises(fdgs.Refused, match="already registered"):
        club.manager.join(club.alice.public)
    with pytest.raises(fdgs.NotAMember, match="index 9"):
        club.manager.revoke(9)
    with pytest.raises(fdgs.BadInput, match="found a signature"):
        fdgs.Witness.read(club.group, club.signature)
    with pytest.raises(ValueError, match="epoch 7"):
        club.manager.roster(7)
    with pytest.raises(ValueError, match="slim"):
        club.alice.sign(club.witness, b"", proof="tiny")
    with pytest.raises(ValueError, match="depth"):
        fdgs.TracerKey.generate("toy", depth=33)
    with pytest.raises(OverflowError):
        club.manager.revoke(-1)


def test_a_weak_set_draws_a_warning(club):
    with pytest.warns(fdgs.ParamsWarning, match="toy"):
        fdgs.GroupKey.read(club.group.to_bytes())


def test_an_update_gives_what_the_roster_gives(club):
    carol = fdgs.MemberKey.generate(club.group)
    club.manager.join(carol.public)
    club.manager.revoke(club.bob.public)
    roster = club.manager.roster(club.manager.publish().number)
    update = fdgs.Update.read(club.group, club.manager.update(1, 2).to_bytes())
    assert (update.since, update.epoch, update.changes) == (1, roster.epoch, 2)

    assert update.refresh(club.witness).to_bytes() == roster.witness(0).to_bytes()
    assert update.witness(carol.public).to_bytes() == roster.witness(2).to_bytes()
    assert update.roster(club.roster).to_bytes() == roster.to_bytes()
    with pytest.raises(fdgs.NotAMember, match="revoked"):
        update.refresh(club.roster.witness(1))
    with pytest.raises(fdgs.Stale, match="gap"):
        club.manager.update(2, 2).refresh(club.witness)


def test_a_dated_epoch_expires(club):
    now = datetime.now(timezone.utc).replace(microsecond=0)
    club.manager.publish(valid_for=HOUR, issued=now - 2 * HOUR)
    with pytest.raises(fdgs.Stale, match="expired"):
        club.alice.sign(club.manager.witness(0), b"hello")

    epoch = club.manager.publish(valid_for=HOUR)
    assert now <= epoch.issued == epoch.expires - HOUR
    assert club.epoch.issued is club.epoch.expires is None
    signature = club.alice.sign(club.manager.witness(0), b"hello", proof="slim")
    epoch.verify(b"hello", signature)
    with pytest.raises(fdgs.Invalid, match="expired"):
        epoch.verify(b"hello", signature, at=now + 2 * HOUR)
    with pytest.raises(ValueError, match="valid_for"):
        club.manager.publish(issued=now)


def test_a_window_uses_the_epoch_that_a_signature_names(club):
    second, third = (club.manager.publish(valid_for=HOUR) for _ in range(2))
    assert fdgs.Window([second, club.epoch]).verify(b"hello", club.signature) == club.epoch
    with pytest.raises(fdgs.Invalid, match="epoch 1"):
        fdgs.Window([second, third]).verify(b"hello", club.signature)


def test_a_sealed_key_needs_its_passphrase(club, tmp_path):
    path = tmp_path / "alice.key"
    club.alice.save(path, passphrase="sésame")
    assert path.stat().st_mode & 0o777 == 0o600
    with pytest.raises(FileExistsError):
        club.bob.save(path)
    for wrong in (None, "sesame"):
        with pytest.raises(fdgs.PassphraseError):
            fdgs.MemberKey.read(club.group, path, passphrase=wrong)
    key = fdgs.MemberKey.read(club.group, path, passphrase="sésame".encode())
    assert key.to_bytes() == club.alice.to_bytes()


def test_a_store_lives_in_its_folder(club, tmp_path):
    folder = tmp_path / "club"
    with fdgs.Store.create(folder, club.tracer.public, passphrase="sesame") as store:
        keys = [fdgs.MemberKey.generate(store.group).public for _ in range(3)]
        assert (store.join(keys[0]), store.join(iter(keys[1:]))) == (0, [1, 2])
        with pytest.raises(fdgs.Refused, match=r"^the key is already"):
            store.join(keys[0])
        epoch = store.publish()
        assert (store.revoke(str(keys[1])), store.revoke([2])) == (1, [2])
        with pytest.raises(fdgs.Busy):
            fdgs.Store.open(folder)
    with pytest.raises(ValueError, match="closed"):
        store.check()

    with fdgs.Store.open(folder, read_only=True) as store:
        store.check()
        assert store.members()[1] == {"index": 1, "key": keys[1], "joined": 1, "revoked": 2}
        assert store.status().items() >= {"members": 3, "leaving": 2, "free": 13}.items()
        with pytest.raises(fdgs.Refused, match="reading"):
            store.revoke(0)
        with pytest.raises(fdgs.PassphraseError):
            store.epoch(1)
    with fdgs.Store.open(folder, passphrase="sesame") as store:
        assert store.roster(store.epoch_count).epoch == epoch


def test_a_restored_store_catches_up(club, tmp_path):
    with fdgs.Store.create(tmp_path / "club", club.tracer.public) as store:
        keys = [fdgs.MemberKey.generate(store.group).public for _ in range(4)]
        store.join(keys[:2])
        first = store.publish()
    for name in ("backup", "rival"):
        shutil.copytree(tmp_path / "club", tmp_path / name)
    with fdgs.Store.open(tmp_path / "club") as store:
        store.join(keys[2:])
        store.revoke(2)
        roster = store.roster(store.publish().number)
        store.revoke(3)
        update = store.update(2, store.publish().number)
        last = store.publish(valid_for=HOUR)

    with fdgs.Store.open(tmp_path / "backup") as store:
        store.check_epoch(first)
        with pytest.raises(fdgs.Stale, match="4"):
            store.check_epoch(last)
        with pytest.raises(fdgs.Stale, match="epochs 3 to 4"):
            store.catch_up([roster, last])
        with pytest.raises(TypeError, match="Roster"):
            store.catch_up([roster, "e3.update"])
        assert store.epoch_count == 1

        report = store.catch_up(iter([last, roster, update]))
        assert report == {"epochs": 3, "placeholders": [2], "dropped": [], "moved": []}
        assert store.catch_up(last)["epochs"] == 0
        store.check_epoch(last)
        store.check()
        assert (store.epoch(4), store.roster(2).to_bytes()) == (last, roster.to_bytes())
        assert [member["key"] for member in store.members()] == [*keys[:2], None, keys[3]]
        with pytest.raises(fdgs.Refused):
            store.join(keys[3])

    with fdgs.Store.open(tmp_path / "rival") as store:
        store.revoke(0)
        store.publish()
        with pytest.raises(fdgs.BadInput, match="two different epochs"):
            store.check_epoch(roster.epoch)


def test_verify_many_takes_more_than_a_batch(club):
    pairs = ((b"hello" if number % 7 else b"other", club.signature) for number in range(200))
    assert club.epoch.verify_many(pairs) == [number % 7 != 0 for number in range(200)]


def test_a_member_can_vet_the_set_and_the_crowd(club):
    club.group.params.require_security(16, depth=4)
    with pytest.raises(ValueError, match="17"):
        club.group.params.require_security(17, depth=4)
    club.manager.revoke(1)
    alone = club.manager.update(1, club.manager.publish().number).refresh(club.witness)
    assert (club.witness.is_alone, alone.is_alone) == (False, True)


def test_a_store_changes_its_passphrase(club, tmp_path):
    with fdgs.Store.create(tmp_path, club.tracer.public) as store:
        store.set_passphrase("sesame")
    with fdgs.Store.open(tmp_path) as store, pytest.raises(fdgs.PassphraseError):
        store.set_passphrase(None)
