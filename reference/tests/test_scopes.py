"""The engine and the Python verifier agree on fresh scoped signatures and their tags."""

import json

import pytest
from engine import MESSAGE
from test_rejects import SIGNER, SUSPECT, every_system

from fdgs_reference.cli import main
from fdgs_reference.scope import make_scope
from fdgs_reference.verifier import check_signature, judge, judge_denial


def sign(club, system, quota, use):
    """The name of a signature in the scope `poll`."""
    files = f"--key m{SIGNER}.key --witness {club.witness(SIGNER)}"
    command = f"sign {files} --scope poll --quota {quota} --use {use} --proof {system} message"
    return club.make(f"poll-{use}-of-{quota}-{system}.sig", command)


@every_system
@pytest.mark.parametrize(
    ("params", "quota", "use"), [("odd", 1, 1), ("lp-odd", 7, 7), ("over-128", 2, 1)]
)
def test_signature_opening_and_denial(clubs, params, quota, use, system):
    club = clubs(params)
    name, flags = sign(club, system, quota, use), f"--scope poll --quota {quota}"
    scope = make_scope(club.group, b"poll", quota)
    signature = check_signature(club.group, club.epoch(), MESSAGE, club.read(name), scope)

    files = f"--group club/group.pub --epoch e1.epoch --signature {name}"
    verdict = json.loads(club.attempt(f"verify {files} {flags} --json message").stdout)
    assert (signature.tag.hex(), signature.id.hex()) == (verdict["tag"], verdict["id"])

    tracing = f"{flags} {club.tracing(name, system, 1)}"
    opening = club.make(f"{name}.opening", f"trace {tracing}")
    denial = club.make(f"{name}.denial", f"deny --member m{SUSPECT}.pub {tracing}")
    assert judge(signature, club.read(opening)).index == SIGNER
    assert judge_denial(signature, club.read(denial)).index == SUSPECT


@pytest.mark.parametrize(
    ("status", "command"),
    [
        (0, "verify --scope poll"),
        (1, "verify"),
        (1, "verify --scope other"),
        (1, "verify --scope poll --quota 2"),
        (2, "verify --scope poll --quota 0"),
        (2, "verify --scope poll --quota 257"),
        (2, "verify --scope="),
        (2, "verify --quota 2"),
        (0, "judge --opening poll.opening --scope poll"),
        (1, "judge --opening poll.opening"),
    ],
)
def test_exit_status(toy, monkeypatch, status, command):
    monkeypatch.chdir(toy.folder)
    name = sign(toy, "compact", 1, 1)
    toy.make("poll.opening", f"trace --scope poll {toy.tracing(name, 'compact', 1)}")
    command += f" --group club/group.pub --epoch e1.epoch --signature {name} message"
    assert main(command.split()) == toy.attempt(command).returncode == status


def test_tag_is_printed(toy, monkeypatch, capsys):
    monkeypatch.chdir(toy.folder)
    files = f"--group club/group.pub --epoch e1.epoch --signature {sign(toy, 'compact', 1, 1)}"
    command = f"verify {files} --scope poll message"
    assert main(command.split()) == 0
    assert json.loads(toy.attempt(f"{command} --json").stdout)["tag"] in capsys.readouterr().out
