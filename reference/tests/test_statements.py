"""The stored proofs of a user's statement hold for that statement and context alone."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from test_fixtures import MESSAGE, read
from test_rejects import assert_only_the_original_passes, every_system

from fdgs_reference.errors import Invalid
from fdgs_reference.params import Level
from fdgs_reference.user_statement import Equation, Secret, Statement, check_statement

# The statement of tests/fixtures/statement.rs.
S, E, C = Secret(3, -2, 2), Secret(2, 0, 100), Secret(2, 5, 5)
FIRST = Equation([(np.array([[3, 1, 4], [1, -5, 9]]), 0), (1, 1)], np.array([2, 83]))
SECOND = Equation([(np.array([[2, -1]]), 1), (np.array([[1, 1]]), 2)], np.array([-76]))
KNOWN = Statement(Level(16, 12289), [S, E, C], [FIRST, SECOND])

OTHERS = {
    "level": {"level": Level(17, 12289)},
    "modulus": {"level": Level(16, 40961)},
    "range": {"secrets": [S, replace(E, high=99), C]},
    "constant": {"secrets": [S, E, Secret(2, 6, 6)]},
    "target": {"equations": [FIRST, replace(SECOND, target=np.array([-75]))]},
    "factor": {"equations": [replace(FIRST, terms=[FIRST.terms[0], (2, 1)]), SECOND]},
    "order": {"equations": [SECOND, FIRST]},
    "fewer equations": {"equations": [FIRST]},
}


@every_system
def test_altered_proof(system):
    check = partial(check_statement, KNOWN, MESSAGE)
    assert_only_the_original_passes(check, read(f"v3/{system}.proof"), 24, 8)


@every_system
def test_other_context(system):
    with pytest.raises(Invalid):
        check_statement(KNOWN, MESSAGE + b"\0", read(f"v3/{system}.proof"))


@every_system
@pytest.mark.parametrize("change", OTHERS)
def test_other_statement(system, change):
    other, proof = replace(KNOWN, **OTHERS[change]), read(f"v3/{system}.proof")
    with pytest.raises(Invalid, match="another statement"):
        check_statement(other, MESSAGE, proof)
    with pytest.raises(Invalid, match=r"^(?!.*another statement)"):
        check_statement(other, MESSAGE, proof[:6] + other.digest()[:16] + proof[22:])


@pytest.mark.parametrize(
    ("complaint", "change"),
    [
        ("level", {"level": Level(7, 12289)}),
        ("prime", {"level": Level(16, 12288)}),
        ("range", {"secrets": [S, Secret(2, 0, 12289), C]}),
        ("shape", {"secrets": [S, Secret(3, 0, 100), C]}),
        ("unknown secret", {"secrets": [S, E]}),
        ("no equation", {"equations": []}),
    ],
)
def test_malformed_statement(complaint, change):
    with pytest.raises(Invalid, match=complaint):
        replace(KNOWN, **change)
