"""Both command lines give each input the same exit status."""

import subprocess
import sys
from pathlib import Path

import pytest
from engine import MESSAGE

from fdgs_reference.cli import main

DENIAL = "judge-denial --epoch e1.epoch --signature sig --denial denial message"


@pytest.fixture
def files(toy, monkeypatch):
    signature = toy.sign(6, "compact")
    for name, data in {
        "sig": toy.read(signature),
        "opening": toy.read(toy.trace(signature, "compact")),
        "denial": toy.read(toy.deny(signature, 3, "compact")),
        "cut.sig": toy.read(signature)[:-1],
        "forged.epoch": toy.read("e1.epoch")[:30] + toy.read("e2.epoch")[30:],
    }.items():
        (toy.folder / name).write_bytes(data)
    monkeypatch.chdir(toy.folder)
    return toy


@pytest.mark.parametrize(
    ("status", "command"),
    [
        (0, "verify --epoch e1.epoch --signature sig message"),
        (1, "verify --epoch e1.epoch --signature sig m0.pub"),
        (1, "verify --epoch e2.epoch --signature sig message"),
        (1, "verify --epoch e1.epoch --signature cut.sig message"),
        (2, "verify --epoch e1.epoch --signature missing message"),
        (2, "verify --epoch e1.epoch --signature sig missing"),
        (2, "verify --epoch forged.epoch --signature sig message"),
        (0, "verify --epoch e2.epoch --epoch e1.epoch --signature sig message"),
        (0, "verify --epoch e1.epoch --epoch e1.epoch --signature sig message"),
        (2, "verify --epoch e1.epoch --epoch forged.epoch --signature sig message"),
        (0, "verify --epoch e1.epoch --at 1999-12-31T23:59:59Z --signature sig message"),
        (0, f"{DENIAL} --member 3 --roster e1.roster"),
        (2, f"{DENIAL} --member 3 --roster e2.roster"),
        (0, "judge --epoch e1.epoch --signature sig --opening opening message"),
        (0, "judge --epoch e1.epoch --signature sig --opening opening --member m6.pub message"),
        (0, "judge --epoch e1.epoch --signature sig --opening opening --member 6 message"),
        (1, "judge --epoch e1.epoch --signature sig --opening opening --member m3.pub message"),
        (1, "judge --epoch e1.epoch --signature sig --opening opening --member 3 message"),
        (1, "judge --epoch e1.epoch --signature cut.sig --opening opening message"),
        (2, "judge --epoch e1.epoch --signature sig --opening opening --member message message"),
        (0, f"{DENIAL} --member m3.pub"),
        (0, f"{DENIAL} --member 3"),
        (1, f"{DENIAL} --member m6.pub"),
    ],
)
def test_exit_status(files, status, command):
    command += " --group club/group.pub"
    assert main(command.split()) == status
    assert files.attempt(command).returncode == status


@pytest.mark.parametrize(("status", "member"), [(0, 3), (1, 6)])
def test_key_as_an_argument(files, status, member):
    command = f"{DENIAL} --group club/group.pub --member {files.read(f'm{member}.pub').decode()}"
    assert main(command.split()) == files.attempt(command).returncode == status


def test_module_reads_the_message_from_standard_input(files):
    command = "-m fdgs_reference judge --group club/group.pub --epoch e1.epoch --signature sig"
    result = subprocess.run(
        [sys.executable, *command.split(), "--opening", "opening", "-"],
        input=MESSAGE,
        env={"PYTHONPATH": str(Path(__file__).parents[1])},
        capture_output=True,
        check=True,
    )
    assert result.stdout == b"valid: member 6 signed\n"
