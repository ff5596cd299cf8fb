"""Bytes, paths and file objects."""

import io
import tracemalloc

import pytest

import fdgs


class Trickle:
    """A raw stream that moves a few bytes at a time."""

    def __init__(self, data=b""):
        self.data = io.BytesIO(data)

    def read(self, size):
        return self.data.read(min(size, 999))

    def write(self, data):
        return self.data.write(data[:999])


class Broken:
    def read(self, _):
        raise KeyError("planted")

    write = read


def test_every_form_of_input(club, tmp_path):
    path, message = tmp_path / "signature", tmp_path / "message"
    path.write_bytes(club.signature)
    message.write_bytes(b"hello")
    text = "Dear Bob,\n\n" + fdgs.armor(path)
    forms = [bytearray, memoryview, io.BytesIO, Trickle]
    for signature in [path, str(path), text, *(form(club.signature) for form in forms)]:
        assert club.epoch.verify(message, signature) == "slim"
    for form in forms:
        assert club.epoch.verify(form(b"hello"), path) == "slim"
        assert fdgs.Roster.open(club.group, form(club.roster.to_bytes())).member_count == 2


def test_every_form_of_output(club, tmp_path):
    path, stream = tmp_path / "signature", Trickle()
    assert club.alice.sign(club.witness, b"hello", out=path) is None
    signer = club.tracer.trace(club.roster, b"hello", path, out=stream)
    assert club.epoch.judge(b"hello", path, stream.data.getvalue()) == signer


def test_wrong_inputs_are_named(club, tmp_path):
    with pytest.raises(TypeError, match="encode"):
        club.alice.sign(club.witness, "hello")
    with pytest.raises(TypeError, match="'rb'"):
        club.epoch.verify(b"hello", io.StringIO("text"))
    with pytest.raises(TypeError, match="expected bytes"):
        club.epoch.verify(b"hello", 7)
    with pytest.raises(FileNotFoundError) as caught:
        fdgs.GroupKey.read(tmp_path / "absent")
    assert caught.value.filename == str(tmp_path / "absent")


def test_what_a_file_object_raises_is_no_verdict(club):
    with pytest.raises(KeyError, match="planted"):
        club.epoch.verify(b"hello", Broken())
    with pytest.raises(KeyError, match="planted"):
        club.epoch.verify_many([(b"hello", Broken())])
    with pytest.raises(KeyError, match="planted"):
        club.alice.sign(club.witness, b"hello", out=Broken())


def test_a_failure_leaves_the_old_file(club, tmp_path):
    path = tmp_path / "signature"
    path.write_bytes(b"old")
    path.chmod(0o640)
    with pytest.raises(fdgs.BadInput):
        club.bob.sign(club.witness, b"hello", out=path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
    club.alice.sign(club.witness, b"hello", out=path)
    assert path.stat().st_mode & 0o777 == 0o640


def test_a_stern_proof_streams(club, tmp_path):
    path = tmp_path / "signature"
    with path.open("w+b", buffering=0) as file:
        tracemalloc.start()
        club.alice.sign(club.witness, b"hello", proof="stern", out=file)
        file.seek(0)
        club.epoch.verify(b"hello", file)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peak < path.stat().st_size / 2


def test_no_output_replaces_a_key(club, tmp_path):
    key = tmp_path / "alice.key"
    club.alice.save(key)
    with pytest.raises(FileExistsError, match="never overwrites"):
        club.alice.sign(club.witness, b"hello", proof="slim", out=key)
    assert key.read_bytes() == club.alice.to_bytes()
