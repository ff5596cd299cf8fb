"""Both verifiers agree on trees that a manager signs but `fdgs group` would never build."""

import numpy as np
from cryptography.hazmat.primitives.asymmetric import mldsa
from engine import DEPTH

from fdgs_reference.arithmetic import ones, zeros
from fdgs_reference.encoding import plane, u8, u32, u64
from fdgs_reference.hashes import HASH_256
from fdgs_reference.header import Kind
from fdgs_reference.member_key import read_member_key
from fdgs_reference.verifier import judge, judge_denial


def publish(club, number, leaves):
    """Writes the epoch and the roster of a tree with these two leaves."""
    group = club.group
    nodes = [*leaves, group.hash(np.concatenate(leaves))]
    for _ in range(DEPTH - 1):
        nodes.append(group.hash(np.concatenate([nodes[-1], zeros(group.params.node_bits)])))
    *levels, root = map(plane, nodes)

    seed = club.read("club/manager.key")[22:-16]
    xi = HASH_256.digest("manager/authority", group.tracer_digest, seed)[:32]
    key = mldsa.MLDSA44PrivateKey.from_seed_bytes(xi)
    epoch = u64(number) + root + key.sign(group.digest + u64(number) + root, b"fdgs/1/epoch")
    table = map(u32, sorted([0, 1], key=levels.__getitem__))
    roster = b"".join([epoch, u64(2), u64(2), *table, *levels])
    for kind, body in [(Kind.EPOCH, epoch), (Kind.ROSTER, roster)]:
        header = b"FDGS" + u8(kind) + u8(1) + group.id
        (club.folder / f"e{number}.{kind.name.lower()}").write_bytes(header + body)


def test_node_that_is_not_canonical_hides_no_signer(toy):
    key = read_member_key(toy.read("m0.pub"), toy.group)
    publish(toy, 3, [key, ones(len(key))])
    name = toy.sign(0, "compact", epoch=3)
    opening = toy.trace(name, "compact", epoch=3)
    denial = toy.make("e3.denial", f"deny --member 1 {toy.tracing(name, 'compact', 3)}")

    files = f"--group club/group.pub --epoch e3.epoch --signature {name} message"
    toy.run(f"judge --opening {opening} --member 0 {files}")
    toy.run(f"judge-denial --denial {denial} --member 1 {files}")
    signature = toy.verified(name, epoch=3)
    assert judge(signature, toy.read(opening)).index == 0
    assert judge_denial(signature, toy.read(denial)).index == 1
