"""The stored scoped signatures hold in their own scope alone, and give the known tag."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from cryptography.hazmat.primitives.asymmetric.mldsa import MLDSA44PrivateKey
from test_fixtures import MESSAGE as KNOWN_MESSAGE
from test_fixtures import read
from test_rejects import assert_only_the_original_passes, every_system
from test_stored_files import public_key_of

from fdgs_reference.encoding import Reader, plane
from fdgs_reference.epoch import Epoch
from fdgs_reference.errors import Invalid
from fdgs_reference.group import read_group
from fdgs_reference.hashes import HASH_256
from fdgs_reference.params import read_params
from fdgs_reference.scope import make_scope
from fdgs_reference.verifier import check_signature


def known_group():
    """The group of the known answers for `lp-toy`, whose manager has the second draw."""
    files = json.loads(read("../vectors/lp-toy.json"))["files"]
    tracer, seed = bytes.fromhex(files["tracer.pub"]["hex"])[22:], bytes([2] * 32)
    tracer_digest = HASH_256.long(tracer, "tracer")
    xi = HASH_256.digest("manager/authority", tracer_digest, seed)[:32]
    ml_dsa_key = MLDSA44PrivateKey.from_seed_bytes(xi).public_key().public_bytes_raw()

    def group_with(mpk):
        digest = HASH_256.digest("group", tracer_digest, mpk, ml_dsa_key)
        return read_group(b"FDGS\4\1" + digest[:16] + tracer + mpk + ml_dsa_key)

    draft = group_with(bytes(read_params(Reader(tracer)).node_bits // 8))
    return group_with(plane(public_key_of(draft, "manager/key", tracer_digest, seed)))


def known_epoch(group):
    """Its first epoch: the members with the third and the fourth draw, in a tree of depth 2."""
    keys = [public_key_of(group, "member/key", group.digest, bytes([n] * 32)) for n in (3, 4)]
    left = group.hash(np.concatenate(keys))
    return Epoch(1, group.hash(np.concatenate([left, 0 * left])), None)


GROUP = known_group()
SCOPE = make_scope(GROUP, b"known scope", 3)
ANSWERS = json.loads(read("../vectors/v3.json"))
SCOPE_DIGEST = slice(31, 31 + GROUP.params.d)

check = partial(check_signature, GROUP, known_epoch(GROUP), KNOWN_MESSAGE)


@every_system
def test_known_tag_and_id(system):
    signature, answer = check(read(f"v3/{system}.sig"), SCOPE), ANSWERS[f"lp-toy/{system}.sig"]
    assert (signature.tag.hex(), signature.id.hex()) == (answer["tag"], answer["id"])


@every_system
def test_altered_signature(system):
    # The first byte of `rounded` is the first of those that are spread over the file.
    data = read(f"v3/{system}.sig")
    assert_only_the_original_passes(partial(check, scope=SCOPE), data, SCOPE_DIGEST.stop, 2)


@every_system
@pytest.mark.parametrize(("name", "quota"), [(b"known scope!", 3), (b"known scope", 2)])
def test_other_scope_or_quota(system, name, quota):
    other, data = make_scope(GROUP, name, quota), bytearray(read(f"v3/{system}.sig"))
    with pytest.raises(Invalid, match="another scope"):
        check(bytes(data), other)
    data[SCOPE_DIGEST] = other.digest
    with pytest.raises(Invalid, match=r"^(?!.*another scope)"):
        check(bytes(data), other)


@every_system
def test_proof_is_about_the_scopes_matrices(system):
    with pytest.raises(Invalid):
        check(read(f"v3/{system}.sig"), replace(SCOPE, T=SCOPE.T[::-1]))


def test_scope_on_one_side_only():
    data = read("v3/slim.sig")
    with pytest.raises(Invalid, match="no scope was given"):
        check(data)
    with pytest.raises(Invalid, match="has no scope"):
        check(data[:5] + b"\1" + data[6:], SCOPE)
