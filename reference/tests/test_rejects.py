"""Altered files and false statements are refused."""

import random
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import pytest
from engine import MESSAGE, SYSTEMS

from fdgs_reference import verifier
from fdgs_reference.encoding import Reader, pack, plane
from fdgs_reference.epoch import read_epoch_file
from fdgs_reference.errors import Invalid
from fdgs_reference.group import read_group
from fdgs_reference.params import Params
from fdgs_reference.stern_blocks import BITS, TRITS, Block
from fdgs_reference.verifier import check_signature, judge, judge_denial

SIGNER, SUSPECT = 0b110, 0b011

every_system = pytest.mark.parametrize("system", SYSTEMS)


def assert_only_the_original_passes(check, data, head, spread):
    """Flips a bit in each of the first `head` bytes, in `spread` others and in the last."""
    check(data)
    choose = random.Random(1).randrange
    copies = {"empty": b"", "half": data[: len(data) // 2], "cut": data[:-1], "long": data + b"\0"}
    for position in [*range(head), *np.linspace(head, len(data) - 1, spread + 1, dtype=int)]:
        copy = bytearray(data)
        copy[position] ^= 1 << choose(8)
        copies[f"byte {position}"] = bytes(copy)
    for change, copy in copies.items():
        try:
            check(copy)
        except Invalid:
            continue
        pytest.fail(f"accepted a changed copy: {change}")


@every_system
def test_altered_signature(club, system):
    check = partial(check_signature, club.group, club.epoch(), MESSAGE)
    assert_only_the_original_passes(check, club.read(club.sign(SIGNER, system)), 32, 8)


@every_system
def test_altered_opening(club, system):
    name = club.sign(SIGNER, system)
    check = partial(judge, club.verified(name))
    assert_only_the_original_passes(check, club.read(club.trace(name, system)), 80, 4)


@every_system
def test_altered_denial(club, system):
    name = club.sign(SIGNER, system)
    check = partial(judge_denial, club.verified(name))
    assert_only_the_original_passes(check, club.read(club.deny(name, SUSPECT, system)), 80, 4)


def test_altered_keys_and_epoch(club):
    assert_only_the_original_passes(read_group, club.read("club/group.pub"), 100, 50)
    check = partial(read_epoch_file, group=club.group)
    assert_only_the_original_passes(check, club.read("e1.epoch"), 50, 50)


@every_system
def test_other_message_epoch_or_group(clubs, toy, system):
    signature = toy.read(toy.sign(SIGNER, system))
    for group, epoch, message in [
        (toy.group, toy.epoch(1), MESSAGE + b"\0"),
        (toy.group, toy.epoch(2), MESSAGE),
        (toy.group, replace(toy.epoch(2), number=1), MESSAGE),
        (clubs("odd").group, clubs("odd").epoch(1), MESSAGE),
    ]:
        with pytest.raises(Invalid):
            check_signature(group, epoch, message, signature)


@every_system
def test_proof_moved_to_another_signature_kind_or_member(toy, system):
    name = toy.sign(SIGNER, system)
    signature, other = toy.verified(name), toy.verified(toy.sign(0, system))
    opening, denial = toy.read(toy.trace(name, system)), toy.read(toy.deny(name, SUSPECT, system))
    end = 22 + 8 + 1 + 4 + 4 * len(plane(toy.epoch().root))  # Of the preamble.
    for check, against, data in [
        (judge, other, opening),
        (judge_denial, other, denial),
        (judge, signature, denial[:5].replace(b"\x0b", b"\x0a") + denial[5:]),
        (judge, signature, opening[:22] + denial[22:end] + opening[end:]),
        (judge_denial, signature, denial[:22] + opening[22:end] + denial[end:]),
    ]:
        with pytest.raises(Invalid):
            check(against, data)


@every_system
def test_false_statement_under_the_true_context(toy, system, monkeypatch):
    """With the hashes unchanged, only the equations can tell."""
    name = toy.sign(SIGNER, system)
    signature, true_bind, true_root = toy.verified(name), verifier.bind, toy.epoch(1)
    monkeypatch.setattr(verifier, "bind", lambda g, _, *rest: true_bind(g, true_root, *rest))
    complaint = {
        "stern": "open the commitments",
        "compact": "linear constraints",
        "slim": "does not match",
    }[system]

    with pytest.raises(Invalid, match=complaint):
        check_signature(toy.group, replace(toy.epoch(2), number=1), MESSAGE, toy.read(name))

    tail = (signature.c1.tail + toy.group.params.h) % toy.group.params.q
    flipped = replace(signature, c1=replace(signature.c1, tail=tail))
    with pytest.raises(Invalid, match=complaint):
        judge(flipped, toy.read(toy.trace(name, system)))
    with pytest.raises(Invalid, match=complaint):
        judge_denial(flipped, toy.read(toy.deny(name, SUSPECT, system)))


@pytest.mark.parametrize(("response", "wrong_draw"), [("low", 0), ("quad", 1), ("lin", 2)])
def test_response_to_other_challenges(toy, response, wrong_draw, monkeypatch):
    """An altered response would move the columns, and fail before it is compared with them."""
    group, signature, calls = toy.group, toy.read(toy.sign(SIGNER, "compact")), count()
    true_draw = Params.draw

    def draw(p, stream, how_many):
        drawn = true_draw(p, stream, how_many)
        if next(calls) == wrong_draw:
            # In ρ, this is α₁. Its constraint has u = 0, so the sum over H still holds.
            drawn[p.n_H + 1] += 1
        return drawn % p.q

    monkeypatch.setattr(Params, "draw", draw)
    with pytest.raises(Invalid, match=f"`{response}` does not match"):
        check_signature(group, toy.epoch(), MESSAGE, signature)


@pytest.mark.parametrize(
    ("block", "valid", "invalid"),
    [
        (Block(2, BITS, piece=1), [[1, 0, 0, 1]], [[1, 0, 1, 0]]),
        (Block(3, BITS, piece=2), [[1, 0, 0, 1, 0, 1]], [[1, 1, 0, 1, 0, 0]]),
        (Block(2, BITS, piece=1, non_zero=True), [[1, 0, 1]], [[0, 0, 1]]),
        (Block(1, TRITS, piece=1), [[1, 0, 0], [0, 0, 1]], [[1, 0, 0], [1, 0, 0]]),
        (Block(1, TRITS, piece=1, non_zero=True), [[0, 1], [1, 0]], [[0, 1], [0, 0]]),
    ],
)
def test_vector_outside_valid(block, valid, invalid):
    def read(planes):
        return block.read_valid(Reader(b"".join(plane(np.array(bits)) for bits in planes)))

    assert np.array_equal(read(valid), np.array(block.symbols) @ valid)
    with pytest.raises(Invalid):
        read(invalid)


@pytest.mark.parametrize("q", [12289, 61441, 114689])
def test_second_encoding_of_a_value(q):
    assert Reader(pack(np.array([q - 1]), q)).residues(1, q) == q - 1
    with pytest.raises(Invalid, match="below the modulus"):
        Reader(pack(np.array([q]), q)).residues(1, q)
    with pytest.raises(Invalid, match="padding"):
        Reader(b"\x08").plane(3)
