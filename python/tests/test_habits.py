"""What Python programs expect of any package."""

import copy
import inspect
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import pytest

import fdgs


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_public_objects_pickle(club, protocol):
    def copy(thing):
        return pickle.loads(pickle.dumps(thing, protocol))

    member = club.witness.member
    for thing in (
        club.group.params,
        club.tracer.public,
        club.group,
        club.epoch,
        member,
        member.key,
    ):
        assert copy(thing) in {thing}
    traced = club.tracer.trace(club.roster, b"hello", club.signature)
    assert (copy(traced).member, copy(traced).opening) == (member, traced.opening)
    for thing in (club.roster, club.witness, club.manager.update(0, 1)):
        assert copy(thing).to_bytes() == thing.to_bytes()
    assert copy(fdgs.Window(club.epoch)).verify(b"hello", club.signature) == club.epoch
    assert type(copy(fdgs.Invalid("why"))) is fdgs.Invalid


def test_secrets_neither_pickle_nor_show(club):
    for secret in (club.alice, club.tracer, club.manager):
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
            with pytest.raises(TypeError):
                pickle.dumps(secret, protocol)
    assert repr(club.alice) == repr(club.bob)
    assert repr(club.witness) == repr(club.roster.witness(1))
    assert repr(club.tracer) == f"<fdgs.TracerKey {club.tracer.public.id}>"


def test_secret_keys_copy(club):
    for key in (club.alice, club.tracer):
        assert copy.copy(key).to_bytes() == copy.deepcopy([key])[0].to_bytes() == key.to_bytes()


def test_everything_has_a_docstring():
    things = [getattr(fdgs, name) for name in [*fdgs.__all__, "inspect"] if name[0] != "_"]
    for kind in list(filter(inspect.isclass, things)):
        things += [getattr(kind, name) for name in vars(kind) if not name.startswith("_")]
    assert [thing for thing in [fdgs, *things] if not thing.__doc__] == []


def test_the_stubs_fit_the_module(tmp_path):
    # The package only re-exports the compiled module, which has no stubs of its own.
    (tmp_path / "allowed").write_text("fdgs.fdgs\n")
    stubtest = [sys.executable, "-m", "mypy.stubtest", "fdgs", "--allowlist", "allowed"]
    subprocess.run(stubtest, cwd=tmp_path, check=True)


def test_other_threads_run_while_it_works(club, tmp_path):
    """The library itself reads this pipe, which only another Python thread can fill."""
    os.mkfifo(pipe := tmp_path / "pipe")

    def feed():
        with pipe.open("wb", buffering=0) as file:
            for _ in range(64):
                file.write(bytes(1 << 16))

    feeder = threading.Thread(target=feed)
    feeder.start()
    signature = club.alice.sign(club.witness, pipe, proof="slim")
    feeder.join()
    assert club.epoch.verify(bytes(64 << 16), signature)


def sign_and_verify(key_file, witness, proof):
    key = fdgs.MemberKey.read(witness.epoch.group, key_file)
    return witness.epoch.verify(b"hello", key.sign(witness, b"hello", proof=proof))


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_forked_workers_work(club):
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        for proof in ("stern", "compact", "slim"):
            job = pool.submit(sign_and_verify, club.alice.to_bytes(), club.witness, proof)
            assert job.result() == proof
        job = pool.submit(fdgs.bench, "toy", depth=2, operation="sign", proof="slim", turns=1)
        assert job.result()[0]["operation"] == "sign"
