"""Whatever the engine proves, the Python verifier accepts."""

from itertools import permutations

import numpy as np
import pytest
from engine import SYSTEMS

from fdgs_reference import stern_relations
from fdgs_reference.member_key import read_member_key
from fdgs_reference.statement import Signing
from fdgs_reference.verifier import judge, judge_denial


def check_all_three(club, signer, suspect, signing, tracing, epoch):
    name = club.sign(signer, signing, epoch)
    signature = club.verified(name, epoch)
    accused = judge(signature, club.read(club.trace(name, tracing, epoch)))
    cleared = judge_denial(signature, club.read(club.deny(name, suspect, tracing, epoch)))
    for member, index in [(accused, signer), (cleared, suspect)]:
        assert member.index == index
        assert np.array_equal(member.key, read_member_key(club.read(f"m{index}.pub"), club.group))


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize(
    ("signer", "suspect", "epoch"),
    [(0b110, 0b011, 1), (0b000, 0b010, 1), (0b011, 0b100, 2)],
    ids=["mixed bits", "first leaf", "beside a revoked leaf"],
)
def test_every_system(toy, signer, suspect, system, epoch):
    check_all_three(toy, signer, suspect, system, system, epoch)


@pytest.mark.parametrize(("signing", "tracing"), list(permutations(SYSTEMS, 2)))
def test_tracing_in_another_system(toy, signing, tracing):
    check_all_three(toy, 0b110, 0b011, signing, tracing, epoch=1)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("params", ["odd", "over-128", "lp-toy", "lp-odd", "binomial"])
def test_other_sets(clubs, params, system):
    check_all_three(clubs(params), 0b110, 0b011, system, system, epoch=2)


def test_highest_level(clubs):
    check_all_three(clubs("over-192"), 0b110, 0b011, "slim", "slim", epoch=2)
    check_all_three(clubs("over-192"), 0b110, 0b011, "stern", "compact", epoch=2)


@pytest.mark.parametrize("system", ["compact", "slim"])
def test_set_of_full_size(clubs, system):
    check_all_three(clubs("lp-128"), 0b110, 0b011, system, system, epoch=2)


@pytest.mark.parametrize("system", SYSTEMS)
def test_index_longer_than_a_byte(clubs, system):
    check_all_three(clubs("toy", depth=9), 0b110, 0b011, system, system, epoch=2)


def test_witness_has_the_papers_dimension(toy):
    p, c1 = toy.group.params, toy.verified(toy.sign(0b110, "compact")).c1
    relation = stern_relations.signing(toy.group, Signing(toy.epoch().root, (c1, c1)))
    assert relation.width == 10 * p.node_bits * p.depth + 2 * p.m + 4 * p.m_E + 2 * p.depth - 3
