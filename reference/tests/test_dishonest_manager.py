"""Both verifiers agree on trees that a manager signs but `fdgs group` would never build."""

import numpy as np
import pytest
from cryptography.hazmat.primitives.asymmetric import mldsa

from fdgs_reference.arithmetic import ones, zeros
from fdgs_reference.cli import main
from fdgs_reference.encoding import plane, u8, u32, u64
from fdgs_reference.errors import Invalid
from fdgs_reference.hashes import HASH_256
from fdgs_reference.header import Kind
from fdgs_reference.member_key import read_member_key
from fdgs_reference.roster import read_roster
from fdgs_reference.verifier import judge, judge_denial


def publish(club, number, leaves):
    """Writes the epoch and the roster of a tree that starts with these leaves."""
    group, levels, nodes = club.group, [], leaves
    for _ in range(group.params.depth):
        levels += map(plane, nodes)
        padded = [*nodes, zeros(group.params.node_bits)]
        nodes = [group.hash(np.concatenate(padded[i : i + 2])) for i in range(0, len(nodes), 2)]
    root = plane(nodes[0])

    seed = club.read("club/manager.key")[22:-16]
    xi = HASH_256.digest("manager/authority", group.tracer_digest, seed)[:32]
    key = mldsa.MLDSA44PrivateKey.from_seed_bytes(xi)
    epoch = u64(number) + root + key.sign(group.digest + u64(number) + root, b"fdgs/1/epoch")
    table = sorted((i for i, leaf in enumerate(leaves) if leaf.any()), key=levels.__getitem__)
    roster = b"".join([epoch, u64(len(leaves)), u64(len(table)), *map(u32, table), *levels])
    for kind, body in [(Kind.EPOCH, epoch), (Kind.ROSTER, roster)]:
        header = b"FDGS" + u8(kind) + u8(1) + group.id
        (club.folder / f"e{number}.{kind.name.lower()}").write_bytes(header + body)


def alias_of_zero(p):
    """q in the first residue, and zero in the others."""
    node = zeros(p.k, p.n_H)
    node[:, 0] = p.q >> np.arange(p.k) & 1
    return node.ravel()


@pytest.mark.parametrize(
    ("number", "neighbour", "complaint"),
    [
        (3, lambda key, p: ones(p.node_bits), "not canonical"),
        (4, lambda key, p: alias_of_zero(p), "not canonical"),
        (5, lambda key, p: key, "in two leaves"),
    ],
    ids=["all ones", "alias of zero", "the same key"],
)
def test_roster_with_a_bad_leaf(toy, number, neighbour, complaint):
    key = read_member_key(toy.read("m0.pub"), toy.group)
    publish(toy, number, [key, neighbour(key, toy.group.params)])
    with pytest.raises(Invalid, match=complaint):
        read_roster(toy.read(f"e{number}.roster"), toy.group)
    command = f"witness --group club/group.pub --roster e{number}.roster --member 0 --out refused"
    assert toy.attempt(command).returncode == 2


def test_node_that_is_not_canonical_hides_no_signer(clubs, monkeypatch):
    """The engine checks a roster of up to 1024 leaves whenever it opens one, so this is longer."""
    toy = clubs("toy", depth=11)
    key, last = (read_member_key(toy.read(f"m{i}.pub"), toy.group) for i in (0, 1))
    publish(toy, 3, [key, ones(len(key)), *[0 * key] * 1023, last])
    toy.make("m0-e3.witness", "witness --roster e3.roster --member 0 --no-check")
    name = toy.sign(0, "compact", epoch=3)
    opening = toy.trace(name, "compact", epoch=3)
    denial = toy.make("e3.denial", f"deny --member 1 {toy.tracing(name, 'compact', 3)}")

    files = f"--group club/group.pub --epoch e3.epoch --signature {name} message"
    toy.run(f"judge --opening {opening} --member 0 {files}")
    toy.run(f"judge-denial --denial {denial} --member 1 {files}")
    signature = toy.verified(name, epoch=3)
    assert judge(signature, toy.read(opening)).index == 0
    assert judge_denial(signature, toy.read(denial)).index == 1

    monkeypatch.chdir(toy.folder)
    command = f"judge-denial --denial {denial} --member 1 --roster e3.roster {files}"
    assert main(command.split()) == toy.attempt(command).returncode == 2
