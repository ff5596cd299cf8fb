import os
import subprocess
import sys
import textwrap
from types import SimpleNamespace

import pytest

import fdgs


@pytest.fixture
def club():
    """A toy group in its first epoch, with Alice and Bob, and a signature of hers on b"hello"."""
    tracer = fdgs.TracerKey.generate("toy", depth=4)
    manager = fdgs.Manager(tracer.public)
    alice, bob = (fdgs.MemberKey.generate(manager.group) for _ in range(2))
    assert [manager.join(alice.public), manager.join(bob.public)] == [0, 1]
    epoch = manager.publish()
    roster = manager.roster(epoch.number)
    witness = roster.witness(alice.public)
    return SimpleNamespace(
        tracer=tracer,
        manager=manager,
        group=manager.group,
        alice=alice,
        bob=bob,
        epoch=epoch,
        roster=roster,
        witness=witness,
        signature=alice.sign(witness, b"hello", proof="slim"),
    )


@pytest.fixture
def program(club, tmp_path):
    """Runs code in a new interpreter, which has `alice`, `witness`, `epoch` and `signature`."""
    start = f"""
        import os, signal, sys, threading, time, warnings
        from pathlib import Path
        import fdgs
        warnings.simplefilter("ignore")
        group = fdgs.GroupKey.read("group")
        alice = fdgs.MemberKey.read(group, "alice")
        witness = fdgs.Witness.read(group, "witness")
        epoch, signature = witness.epoch, {club.signature!r}
    """
    for name in ("group", "alice", "witness"):
        (tmp_path / name).write_bytes(getattr(club, name).to_bytes())

    def run(code):
        (tmp_path / "program.py").write_text(textwrap.dedent(start) + textwrap.dedent(code))
        line = [sys.executable, "program.py"]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=60)

    return run


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the `fdgs` that FDGS names, in an empty folder that the test is in too."""
    program = os.path.abspath(os.environ["FDGS"])
    monkeypatch.chdir(tmp_path)
    return lambda line: subprocess.check_output([program, *line.split()], text=True)
