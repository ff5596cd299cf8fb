"""Both verifiers hold a dated epoch to its dates when they verify, and not when they judge."""

from datetime import UTC, datetime

import pytest
from engine import DEPTH, Club

from fdgs_reference.cli import main
from fdgs_reference.epoch import read_epoch_file
from fdgs_reference.errors import Invalid

SPAN = 36 * 3600


@pytest.fixture(scope="module")
def dated(clubs, tmp_path_factory):
    club = Club(clubs("toy").binary, tmp_path_factory.mktemp("dated"), "lp-toy", DEPTH)
    club.run("group publish club --valid-for 36h")
    club.run("group export club --out e3")
    return club


@pytest.mark.parametrize(
    ("status", "after_issue"), [(0, None), (1, -61), (0, -60), (0, SPAN + 59), (1, SPAN + 60)]
)
def test_verifying_allows_a_minute_either_way(dated, status, after_issue, monkeypatch):
    monkeypatch.chdir(dated.folder)
    dates = dated.epoch(3).dates
    assert dates.expires - dates.issued == SPAN
    command = "verify --group club/group.pub --epoch e2.epoch --epoch e3.epoch message"
    command += f" --signature {dated.sign(6, 'slim', epoch=3)}"
    if after_issue is not None:
        command += f" --at {datetime.fromtimestamp(dates.issued + after_issue, UTC).isoformat()}"
    assert main(command.split()) == dated.attempt(command).returncode == status


def test_dates_and_version_are_signed(dated):
    data = dated.read("e3.epoch")
    undated = data[:5] + b"\x01" + data[6:30] + data[46:]
    for copy in [undated, *(data[:i] + bytes([data[i] ^ 1]) + data[i + 1 :] for i in (30, 38))]:
        with pytest.raises(Invalid, match="did not sign"):
            read_epoch_file(copy, dated.group)
