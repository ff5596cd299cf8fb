"""The files that a verifier never reads are as files.md describes them."""

import numpy as np
import pytest
from cryptography.hazmat.primitives.asymmetric import mldsa
from engine import DEPTH, MEMBERS, REVOKED, SETS

from fdgs_reference.arithmetic import dot, zeros
from fdgs_reference.authority import ml_dsa_level
from fdgs_reference.encoding import Reader, index_bits
from fdgs_reference.epoch import read_epoch, read_membership
from fdgs_reference.hashes import HASH_256
from fdgs_reference.header import File, Kind
from fdgs_reference.member_key import member_line, read_member_key
from fdgs_reference.roster import read_roster


@pytest.fixture(params=["toy", *SETS])
def club(request, clubs):
    return clubs(request.param)


def secret_of(data, kind, owner):
    assert File(data, kind).id == owner[:16]
    header, secret, checksum = data[:22], data[22:-16], data[-16:]
    assert HASH_256.long(secret, "checksum", header)[:16] == checksum
    return secret


def public_key_of(group, label, owner, seed):
    assert len(seed) == 32
    stream = HASH_256.stream(label, owner, seed)
    return group.hash(np.concatenate([stream.bits(group.params.node_bits) for _ in range(2)]))


def centred(residues, q):
    return (residues + q // 2) % q - q // 2


def test_member_seed_gives_the_public_line(club):
    group = club.group
    for i in range(MEMBERS):
        seed = secret_of(club.read(f"m{i}.key"), Kind.MEMBER_SECRET_KEY, group.digest)
        key = public_key_of(group, "member/key", group.digest, seed)
        assert club.read(f"m{i}.pub") == member_line(key, group) + b"\n"


def test_manager_seed_gives_both_public_keys(club):
    group = club.group
    seed = secret_of(club.read("club/manager.key"), Kind.MANAGER_SECRET_KEY, group.digest)
    assert np.array_equal(public_key_of(group, "manager/key", group.tracer_digest, seed), group.mpk)
    xi = HASH_256.digest("manager/authority", group.tracer_digest, seed)[:32]
    scheme = getattr(mldsa, f"MLDSA{ml_dsa_level(group.params.security)}PrivateKey")
    assert scheme.from_seed_bytes(xi).public_key().public_bytes_raw() == group.ml_dsa_key


def test_tracer_public_key_starts_the_group_key(club):
    data = club.read("tracer.pub")
    assert File(data, Kind.TRACER_PUBLIC_KEY).id == club.group.tracer_digest[:16]
    assert HASH_256.long(data[22:], "tracer") == club.group.tracer_digest


def test_tracer_secret_gives_p1_and_decrypts(club):
    group, p = club.group, club.group.params
    reader = Reader(secret_of(club.read("tracer.key"), Kind.TRACER_SECRET_KEY, group.tracer_digest))
    noise = reader.residues(DEPTH * (p.n_E + p.m_E), p.q).reshape(DEPTH, -1)
    reader.finish()
    assert 0 < abs(centred(noise, p.q)).max() <= p.beta
    S, E = noise[:, : p.n_E], noise[:, p.n_E :]
    assert np.array_equal((dot(S, group.B, p.q) + E) % p.q, group.P[0])

    c1 = club.verified(club.sign(0b110, "compact", epoch=2), epoch=2).c1
    v = centred(c1.tail - dot(S, c1.head, p.q), p.q)
    assert np.array_equal(abs(v) > p.Y, index_bits(0b110, DEPTH))


def test_witness_is_an_epoch_and_a_membership(club):
    reader = club.group.open(club.read(club.witness(3, epoch=2)), Kind.WITNESS)
    epoch = read_epoch(reader, club.group)
    assert reader.taken(22) == club.read("e2.epoch")[22:]
    member = read_membership(reader, club.group, epoch)
    reader.finish()
    assert member.index == 3
    assert np.array_equal(member.key, read_member_key(club.read("m3.pub"), club.group))


def test_roster_is_the_tree_of_the_members(club):
    roster = read_roster(club.read("e2.roster"), club.group)
    assert roster.epoch.is_same(club.epoch(2))
    lines = {i: member_line(key, club.group) + b"\n" for i, key in roster.keys.items()}
    assert lines == {i: club.read(f"m{i}.pub") for i in range(MEMBERS) if i != REVOKED}


@pytest.mark.parametrize(("since", "changed"), [(0, range(MEMBERS)), (1, [REVOKED]), (2, [])])
def test_update_leads_to_the_root(club, since, changed):
    group, n = club.group, club.group.params.node_bits
    club.run(f"group export club --epoch 2 --since {since} --out since{since}")
    reader = group.open(club.read(f"since{since}.update"), Kind.UPDATE)
    epoch = read_epoch(reader, group)
    assert (reader.integer(64), reader.integer(64)) == (since, len(changed))
    assert [reader.integer(32) for _ in changed] == list(changed)

    paths = [{index >> height for index in changed} for height in range(DEPTH + 1)]
    places = [(0, index) for index in changed]
    for height, path in enumerate(paths[:-1]):
        places += [(height, i) for i in sorted({i ^ 1 for i in path} - path)]
    flags = reader.plane(len(places))
    nodes = dict(
        zip(places, [reader.plane(n) if flag else zeros(n) for flag in flags], strict=True)
    )
    checksum = HASH_256.long(reader.taken(), "update/checksum")[:16]
    assert reader.take(16) == checksum
    reader.finish()

    for height, path in enumerate(paths[1:]):
        for i in path:
            children = np.concatenate([nodes[height, 2 * i], nodes[height, 2 * i + 1]])
            nodes[height + 1, i] = group.hash(children)
    assert not changed or np.array_equal(nodes[DEPTH, 0], epoch.root)
