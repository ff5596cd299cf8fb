"""One group for each parameter set, shared by all tests."""

import os
from functools import cache
from pathlib import Path

import pytest
from engine import DEPTH, Club


@pytest.fixture(scope="session")
def clubs(tmp_path_factory):
    binary = Path(os.environ.get("FDGS", ""))
    if not binary.is_file():
        pytest.fail("set FDGS to the path of the fdgs binary", pytrace=False)

    @cache
    def make(params, depth=DEPTH):
        return Club(binary.resolve(), tmp_path_factory.mktemp(params), params, depth)

    return make


@pytest.fixture
def toy(clubs):
    return clubs("toy")


@pytest.fixture(params=["toy", "odd", "lp-odd"])
def club(request, clubs):
    return clubs(request.param)
