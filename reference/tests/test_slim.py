"""The slim proof's plan is the engine's, and each part of a proof is checked."""

import json
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from engine import MESSAGE

from fdgs_reference import slim
from fdgs_reference.encoding import pack, u64, weights
from fdgs_reference.errors import Invalid
from fdgs_reference.params import MINIMAL, PAPER, SQUARE, Params
from fdgs_reference.plans import slim_plan
from fdgs_reference.rows import Size
from fdgs_reference.verifier import check_signature

BUILT_IN = sorted((Path(__file__).parents[2] / "params").glob("*.toml"))


def built_in(path, depth):
    """A built-in set, but for the values on which no plan depends."""
    file = tomllib.loads(path.read_text())
    encryption = file["encryption"]
    samples = {"minimal": MINIMAL, "paper": PAPER, None: SQUARE}[encryption.get("samples")]
    dimensions = file["hash"]["dimension"], encryption["dimension"]
    beta = encryption["noise"]["bound"]
    return Params(file["security"], file["modulus"], *dimensions, samples, 0, beta, 0, 1, 1, depth)


def sizes(p):
    """N, T and the count of each relation, as rows.md lists them."""
    digits = len(weights(2 * p.beta))
    coins = p.coins * digits if p.short_coins else p.coins
    key = p.depth * (digits * (p.n_E + p.m_E) + len(weights(2 * p.Y)))
    return {
        "signature": Size(p.depth * (1 + p.m) + p.m + 2 * coins, p.depth * p.n_H + 2, p.node_bits),
        "opening": Size(key, 0, 0),
        "denial": Size(key + p.depth, 1, p.depth),
    }


@pytest.mark.parametrize("depth", [1, 20, 32])
@pytest.mark.parametrize("path", BUILT_IN, ids=lambda path: path.stem)
def test_plan_is_the_engines(toy, path, depth):
    shown = json.loads(toy.attempt(f"params show {path.stem} --depth {depth} --json").stdout)
    p = built_in(path, depth)
    for name, size in sizes(p).items():
        plan = slim_plan(p, size)
        ours = {
            "subgroup": plan.K,
            "cosets": plan.c,
            "queries": plan.t,
            "extension_degree": plan.sigma,
            "work_bits": plan.g,
            "rows": plan.R + 1,  # With the pad row.
        }
        assert {key: shown["slim"][name][key] for key in ours} == ours


def test_modulus_without_a_subgroup_has_no_plan():
    p = Params(16, 12347, 8, 32, MINIMAL, 0, 1, 0, 1, 1, 3)
    with pytest.raises(Invalid, match="no slim proof"):
        slim_plan(p, sizes(p)["signature"])


class Specimen:
    """A slim signature, and the places of its parts."""

    def __init__(self, club):
        self.club, self.data = club, club.read(club.sign(0b110, "slim"))
        p = club.group.params
        plan = slim_plan(p, sizes(p)["signature"])

        def packed(residues):
            return len(pack(np.zeros(residues, int), p.q))

        lengths = {"preamble": 31 + 2 * packed(p.n_E + p.depth), "salt": p.d, "root": p.d}
        lists = {f"round {r}": degree for r, degree in enumerate(plan.degrees)}
        lists |= {"Phi": plan.R + 2, "Psi": plan.R + 1, "v": plan.K}
        lengths |= {name: packed(length * plan.sigma) for name, length in lists.items()}
        lengths["nonce"] = 8
        for i in range(plan.t):
            lengths |= {f"salt {i}": p.s, f"column {i}": packed(plan.R + 1)}
        path, rest = divmod(len(self.data) - sum(lengths.values()), p.d)
        assert rest == 0 < path
        lengths |= {f"path {i}": p.d for i in range(path)}
        self.starts = dict(zip(lengths, np.cumsum([0, *lengths.values()]), strict=False))

    def complaint(self, part, replacement):
        data, start = bytearray(self.data), self.starts[part]
        data[start : start + len(replacement)] = replacement
        with pytest.raises(Invalid) as refusal:
            check_signature(self.club.group, self.club.epoch(), MESSAGE, bytes(data))
        return str(refusal.value)


@pytest.fixture(params=["lp-toy", "lp-odd"])
def specimen(request, clubs):
    return Specimen(clubs(request.param))


def test_each_part_is_checked(specimen):
    for part, start in specimen.starts.items():
        if part not in ("preamble", "nonce"):
            complaint = specimen.complaint(part, bytes([specimen.data[start] ^ 1]))
            opened = start > specimen.starts["nonce"]
            due = "do not lead to the commitment" if opened else "the response does not match"
            assert due in complaint or "below the modulus" in complaint, part


def test_other_nonce_fails_the_work_or_moves_the_columns(specimen):
    complaints = Counter(specimen.complaint("nonce", u64(2**40 + i)) for i in range(100))
    assert 0 < complaints["the work has not been done"] < 100


@pytest.mark.parametrize(("form", "name"), [("phi", "φ"), ("psi", "ψ")])
def test_each_form_is_compared(specimen, form, name, monkeypatch):
    """An altered claim would change γ, and so fail both comparisons."""
    true_form = getattr(slim, form)
    monkeypatch.setattr(slim, form, lambda *arguments: np.roll(true_form(*arguments), 1, axis=0))
    assert specimen.complaint("salt", b"") == f"the response does not match {name}"
