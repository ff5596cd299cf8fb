"""What counts as a member, and as a list."""

import array
import mmap

import numpy as np
import pytest

import fdgs

BOOLS = [False, True, np.True_]
BYTES = [b"\1", b"", bytearray(b"\1"), memoryview(b"\1"), np.bytes_(b"\1"), mmap.mmap(-1, 1)]


@pytest.fixture
def store(club, tmp_path):
    with fdgs.Store.create(tmp_path / "club", club.tracer.public) as store:
        store.join(fdgs.MemberKey.generate(store.group).public for _ in range(12))
        store.publish()
        yield store


def test_bools_and_bytes_are_no_members(club, store):
    update = club.manager.update(0, 1)
    calls = [
        store.revoke,
        lambda member: store.revoke([2, member]),
        club.manager.revoke,
        club.manager.witness,
        club.roster.witness,
        update.witness,
        lambda member: club.tracer.deny(club.roster, b"hello", club.signature, member),
        lambda member: club.epoch.judge_denial(b"hello", club.signature, b"", member),
        lambda member: fdgs.Member(member, club.alice.public),
    ]
    for call in calls:
        for wrong in BOOLS + BYTES:
            with pytest.raises(TypeError):
                call(wrong)
    with pytest.raises(TypeError, match="bool"):
        store.revoke(np.arange(12) > 5)
    assert store.status()["leaving"] == 0


def test_bools_and_bytes_are_no_lists(club, store):
    for call in (store.join, fdgs.Window, club.epoch.verify_many, fdgs.summaries):
        for wrong in BOOLS + BYTES:
            with pytest.raises(TypeError):
                call(wrong)
    for wrong in [*BOOLS, *BYTES, [True]]:
        with pytest.raises(TypeError):
            fdgs.summaries("toy", depth=wrong)


def test_integers_of_every_kind_are_members(store):
    assert [store.revoke(one) for one in (np.int64(0), np.uint8(1), np.array(2))] == [0, 1, 2]
    lists = [
        np.array([3]),
        np.array([4], np.uint8),
        array.array("B", [5]),
        memoryview(array.array("i", [6])),
        range(7, 8),
    ]
    assert [store.revoke(several) for several in lists] == [[3], [4], [5], [6], [7]]


def test_what_an_iterable_raises_passes_through(store):
    class Broken:
        def __iter__(self):
            raise KeyError("planted")

    with pytest.raises(KeyError, match="planted"):
        store.revoke(Broken())
