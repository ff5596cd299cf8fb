"""Statements of the user's own."""

import array
import copy
import ctypes
import io
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import fdgs

Q = 8380417
A, T = [[3, 1, 4], [1, 5, 9]], [11, 20]
S, E = [1, 0, 2], [0, 1]
TYPES = [order + kind + size for order in "<>" for kind in "iu" for size in "1248"]


def lwe(a=A, t=T, one=1, modulus=Q, security=32):
    statement = fdgs.Statement(modulus, security)
    s, e = statement.secret(3, -2, 2), statement.secret(2, -2, 2)
    statement.equation([(a, s), (one, e)], t)
    return SimpleNamespace(statement=statement, s=s, e=e, witness={s: S, e: E})


@pytest.fixture
def small():
    return lwe()


def test_an_lwe_secret_at_full_size():
    random = np.random.default_rng(1)
    a = random.integers(Q, size=(1024, 1024))
    s_values, e_values = random.integers(-2, 3, size=(2, 1024))
    t = a @ s_values + e_values

    def build(a, t):
        statement = fdgs.Statement(modulus=8380417, security=128)
        s = statement.secret(1024, low=-2, high=2)
        e = statement.secret(1024, low=-2, high=2)
        statement.equation([(a, s), (1, e)], target=t)
        return statement, s, e

    statement, s, e = build(a, t)
    proof = statement.prove({s: s_values, e: e_values}, b"context", proof="slim")
    assert build(a.tolist(), t.tolist())[0].verify(b"context", proof) == "slim"
    assert statement.sizes()["slim"]["expected"] <= 28_500


@pytest.mark.parametrize("system", ["stern", "compact", "slim"])
def test_a_proof_is_bound_to_its_statement_and_context(small, system):
    statement = small.statement
    proof = statement.prove(small.witness, b"context", proof=system)
    assert statement.verify(bytearray(b"context"), fdgs.armor(proof), accept=system) == system
    assert len(proof) <= statement.sizes()[system]["worst"]
    facts = {"kind": "proof", "version": 3, "statement": statement.id, "proof": system}
    assert fdgs.inspect(proof) == facts
    others = {"stern", "compact", "slim"} - {system}
    for code, verify in {
        "forged": lambda: statement.verify(b"other", proof),
        "malformed": lambda: statement.verify(b"context", proof[:9]),
        "proof-not-accepted": lambda: statement.verify(b"context", proof, accept=others),
        "wrong-statement": lambda: lwe(t=[11, 21]).statement.verify(b"context", proof),
    }.items():
        with pytest.raises(fdgs.Invalid) as refusal:
            verify()
        assert refusal.value.code == code


def test_sizes_say_why_there_is_no_proof():
    kyber = lwe(modulus=3329, security=128)
    sizes = kyber.statement.sizes()
    assert sizes["stern"]["expected"] < sizes["stern"]["worst"]
    assert "allows stern and compact" in sizes["slim"]
    with pytest.raises(ValueError, match="allows stern and compact"):
        kyber.statement.prove(kyber.witness, b"")


@pytest.mark.parametrize("kind", [*TYPES, object])
def test_arrays_of_any_type_and_stride_are_their_lists(small, kind):
    a, t = np.array(A, kind), np.array(T, kind)
    spread = np.repeat(a[::-1], 2, axis=1)[::-1, ::2]
    for matrix in (a, np.asfortranarray(a), spread, list(a), tuple(map(tuple, a))):
        assert lwe(matrix, np.repeat(t, 3)[::3], a[0, 1]).statement.id == small.statement.id
    witness = {small.s: np.array(S[::-1], kind)[::-1], small.e: np.array(E, kind)}
    assert small.statement.verify(b"", small.statement.prove(witness, b"")) == "slim"
    assert witness[small.s].tolist() == S


@pytest.mark.parametrize("kind", TYPES)
def test_the_ends_of_each_type_are_taken_mod_q(kind):
    ends = [int(np.iinfo(kind).min), int(np.iinfo(kind).max)]
    given, residues = np.array(ends, kind), [end % Q for end in ends]
    expected = lwe([[end] * 3 for end in residues], residues, residues[1]).statement.id
    assert lwe(np.broadcast_to(given[:, None], (2, 3)), given, given[1]).statement.id == expected


def test_other_integers_and_sequences(small):
    for big in (Q << 41, -Q << 41, Q << 200, -Q << 200):
        a = [[entry + big for entry in row] for row in A]
        assert lwe(a, np.array([big + 11, 20], object), 1 + big).statement.id == small.statement.id
    for t in (array.array("B", T), (ctypes.c_int * 2)(*T), range(11, 21, 9)):
        assert lwe(t=t, one=np.array(1)).statement.id == small.statement.id


@pytest.mark.parametrize(
    ("wrong", "error", "cause"),
    [
        ({"a": np.array(A, float)}, TypeError, "matrix of term 0 must be integers, not float"),
        ({"a": np.array(A, bool)}, TypeError, "integers, not bool"),
        ({"a": np.array(A, str)}, TypeError, "integers, not strings"),
        ({"a": [[3, 1, 4], [1, 5.0, 9]]}, TypeError, "integers, not float"),
        ({"a": [[3, True, 4], A[1]]}, TypeError, "integers, not bool"),
        ({"a": [[3, np.True_, 4], A[1]]}, TypeError, "integers, not bool"),
        ({"a": [b"abc", b"def"]}, TypeError, "each row of .* not bytes"),
        ({"a": [1, 2]}, TypeError, "each row of .* not int"),
        ({"a": [A[0], [1, 5]]}, ValueError, "a row of 2 entries, but needs 2 rows.* 3 columns"),
        ({"a": np.array(A).T}, ValueError, r"shape \(3, 2\), but needs 2 rows"),
        ({"a": np.array(A).T.tolist()}, ValueError, "3 rows, but needs 2 rows"),
        ({"a": np.array(A).ravel()}, ValueError, r"shape \(6,\)"),
        ({"a": 1}, ValueError, "a scalar times 3 entries"),
        ({"one": 1.0}, TypeError, "term 1 must be an integer or a matrix, not float"),
        ({"one": True}, TypeError, "not bool"),
        ({"one": "1"}, TypeError, "not str"),
        ({"one": b"1"}, TypeError, "not bytes"),
        ({"t": b"ab"}, TypeError, "the target must be a list, tuple or array of integers"),
        ({"t": "ab"}, TypeError, "not str"),
        ({"t": {11, 20}}, TypeError, "not set"),
        ({"t": {0: 11, 1: 20}}, TypeError, "not dict"),
        ({"t": 0}, TypeError, "not int"),
        ({"t": np.array([T]).T}, ValueError, "one dimension"),
        ({"t": np.broadcast_to(1, 1 << 40)}, ValueError, "too many entries"),
        ({"modulus": 3}, ValueError, "least modulus"),
        ({"modulus": 2**61 - 1}, ValueError, r"below 2\^30"),
        ({"security": True}, TypeError, "bool"),
    ],
)
def test_a_wrong_statement_names_its_fault(wrong, error, cause):
    with pytest.raises(error, match=cause):
        lwe(**wrong)


def test_a_refused_equation_changes_nothing(small):
    statement, before = small.statement, small.statement.id
    with pytest.raises(ValueError, match="secret 1 belongs to another statement"):
        statement.equation([(A, small.s), (1, lwe().e)], T)
    with pytest.raises(TypeError, match="second part of term 0 must be a Secret"):
        statement.equation([(small.s, A)], T)
    with pytest.raises(TypeError, match="term 0 must be a pair"):
        statement.equation((1, small.e), T)
    assert statement.id == before


@pytest.mark.parametrize(
    ("values", "error", "cause"),
    [
        ([1, 0, 777], ValueError, "secret 0 has an entry that is not from -2 to 2"),
        ([1, 0, 2 + Q], ValueError, "not from -2 to 2"),
        ([1, 0, 2 + (Q << 64)], ValueError, "not from -2 to 2"),
        (np.array([1, 0, 2**64 - 1], np.uint64), ValueError, "not from -2 to 2"),
        ([1, 0, 1], ValueError, "does not satisfy equation 0"),
        ([777, 0], ValueError, "secret 0 has 2 entries, but needs 3"),
        ([1, 0, 777.0], TypeError, "secret 0 must be integers, not float"),
        ([1, 0, "777"], TypeError, "not str"),
        (bytes(S), TypeError, "not bytes"),
    ],
)
def test_a_wrong_witness_is_named_and_not_shown(small, values, error, cause):
    with pytest.raises(error, match=cause) as raised:
        small.statement.prove({small.s: values, small.e: E}, b"")
    assert "777" not in repr(raised.value)


def test_a_witness_has_each_secret_of_its_own_statement(small):
    with pytest.raises(ValueError, match="secret 1 is not given"):
        small.statement.prove({small.s: S}, b"")
    with pytest.raises(ValueError, match="another statement"):
        small.statement.prove(lwe().witness, b"")
    with pytest.raises(TypeError, match="must be a dict"):
        small.statement.prove([S, E], b"")
    with pytest.raises(TypeError, match="expected bytes, not str"):
        small.statement.prove(small.witness, "context")
    assert copy.deepcopy(small.witness) == small.witness
    assert (len(small.s), small.s.low, small.s.high) == (3, -2, 2)
    with pytest.raises(TypeError):
        pickle.dumps(small.statement)


def test_a_proof_streams_under_the_usual_guards(small, club, tmp_path):
    statement, path, key = small.statement, tmp_path / "proof", tmp_path / "key"
    assert statement.prove(small.witness, b"", out=path) is None
    with pytest.raises(ValueError, match="not given"):
        statement.prove({}, b"", out=path)
    assert statement.verify(b"", path) == "slim"
    statement.prove(small.witness, b"", proof="stern", out=(file := io.BytesIO()))
    assert statement.verify(b"", io.BytesIO(file.getvalue())) == "stern"
    club.alice.save(key)
    with pytest.raises(FileExistsError):
        statement.prove(small.witness, b"", out=key)


def test_threads_share_a_statement(small):
    """One thread proves into a pipe, from which another verifies, so neither may hold a lock."""
    statement, (source, sink) = small.statement, os.pipe()

    def prove():
        with open(sink, "wb") as file:
            statement.prove(small.witness, b"", proof="stern", out=file)

    with ThreadPoolExecutor(4) as pool, open(source, "rb") as file:
        proving = pool.submit(prove)
        assert statement.verify(b"", file) == "stern"
        proving.result()
        secrets = list(pool.map(lambda _: statement.secret(1, 0, 1), range(40)))
    assert len(set(map(repr, secrets))) == 40


def test_a_statement_cannot_change_during_a_proof(small):
    meddler = SimpleNamespace(write=lambda _: small.statement.secret(1, 0, 1))
    with pytest.raises(RuntimeError, match="cannot change"):
        small.statement.prove(small.witness, b"", out=meddler)
    assert len(small.statement.secret(1, 0, 1)) == 1
