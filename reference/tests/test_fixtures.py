"""The stored files of each format, which every later release must open, are as specified."""

from pathlib import Path

import numpy as np
import pytest
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.kdf.argon2 import Argon2id
from engine import SYSTEMS

from fdgs_reference.arithmetic import dot
from fdgs_reference.armor import unarmor
from fdgs_reference.cli import main
from fdgs_reference.encoding import Reader
from fdgs_reference.epoch import read_epoch_file
from fdgs_reference.errors import Invalid
from fdgs_reference.group import read_group
from fdgs_reference.hashes import HASH_256
from fdgs_reference.header import Kind
from fdgs_reference.params import read_params
from fdgs_reference.roster import read_roster
from fdgs_reference.verifier import check_signature, verify

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures"
MESSAGE = b"known answer"


def read(name):
    return (FIXTURES / name).read_bytes()


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("group", ["v1", "lp", "binomial"])
def test_bob_signed_and_alice_did_not(group, system, tmp_path, monkeypatch):
    proof = "slim/slim" if (group, system) == ("v1", "slim") else f"{group}/{system}"
    monkeypatch.chdir(FIXTURES)
    (tmp_path / "message").write_bytes(MESSAGE)
    files = f"--group {group}/club/group.pub --epoch {group}/e1.epoch"
    signature = f"--signature {group}/compact.sig"
    for command in [
        f"verify --signature {proof}.sig",
        f"judge {signature} --opening {proof}.opening --member {group}/bob.pub",
        f"judge-denial {signature} --denial {proof}.denial --member {group}/alice.pub",
    ]:
        assert main([*command.split(), *files.split(), str(tmp_path / "message")]) == 0


@pytest.mark.parametrize(
    ("group", "version"), [("binomial", 1), ("binomial", 2), ("v1", 2), ("v1", 3)]
)
def test_group_key_has_only_the_version_of_its_noise(group, version):
    data = read(f"{group}/club/group.pub")
    with pytest.raises(Invalid, match="version"):
        read_group(data[:5] + bytes([version]) + data[6:])


def test_binomial_noise_is_drawn_as_specified():
    """The stored tracer is that of the known answers, whose fresh bytes are all 1."""
    data = read("binomial/club/group.pub")
    group, reader = read_group(data), Reader(data[22:])
    p = read_params(reader)
    stream = HASH_256.stream("tracer/coins", b"\x01" * 32, reader.taken())
    assert stream.take(32) == reader.take(32)
    for P in group.P:
        bits = stream.bits(2 * p.beta * p.depth * (p.n_E + p.m_E))
        sums = bits.reshape(p.depth, -1, 2, p.beta).sum(axis=3)
        S, E = np.hsplit((sums[..., 0] - sums[..., 1]) % p.q, [p.n_E])
        assert np.array_equal((dot(S, group.B, p.q) + E) % p.q, P)


@pytest.mark.parametrize("suffix", ["", ".txt"])
def test_expired_signature_can_still_be_judged(suffix):
    group = read_group(read("v2/club/group.pub"))
    epoch = read_epoch_file(read(f"v2/e3.epoch{suffix}"), group)
    assert read_roster(read("v2/e3.roster"), group).epoch.is_same(epoch)
    signature = read(f"v2/compact.sig{suffix}")
    assert unarmor(signature, Kind.SIGNATURE) == read("v2/compact.sig")

    verified = verify(group, [epoch], MESSAGE, signature, epoch.dates.issued)
    with pytest.raises(Invalid, match="expired"):
        verify(group, [epoch], MESSAGE, signature, epoch.dates.expires + 60)
    assert check_signature(group, epoch, MESSAGE, signature).digest == verified.digest


@pytest.mark.parametrize("name", ["bob.key", "tracer.key", "club/manager.key"])
def test_sealed_key_holds_the_plain_one(name):
    sealed, plain = read(f"v2/{name}"), read(f"v1/{name}")
    assert HASH_256.long(sealed[22:-16], "checksum", sealed[:22])[:16] == sealed[-16:]
    reader = Reader(sealed)
    assert reader.take(22) == plain[:5] + b"\x02" + plain[6:22]
    m, t, p = (reader.integer(32) for _ in range(3))
    kdf = Argon2id(salt=reader.take(16), length=32, iterations=t, lanes=p, memory_cost=m)
    cipher = ChaCha20Poly1305(kdf.derive(b"open sesame"))
    assert cipher.decrypt(bytes(12), sealed[reader.position : -16], reader.taken()) == plain[22:-16]
