"""Bytes, paths and file objects."""

import errno
import io
import mmap
import os
import random
import threading
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import numpy as np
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


@pytest.mark.parametrize("length", [5, 3 << 20])
def test_an_mmap_is_a_buffer(club, length):
    message = random.Random(1).randbytes(length)
    with mmap.mmap(-1, length) as mapped, mmap.mmap(-1, len(club.signature)) as signature:
        mapped.write(message)
        signature.write(club.signature)
        for _ in range(2):
            signed = club.alice.sign(club.witness, mapped, proof="slim")
            club.epoch.verify(message, signed)
            club.epoch.verify(b"hello", signature)
            assert club.epoch.verify_many([(mapped, signed), (b"hello", signature)]) == [True] * 2
        assert mapped.tell() == length
    with pytest.raises(ValueError, match="closed"):
        club.epoch.verify(mapped, signed)


def test_a_large_buffer_is_its_bytes_and_is_not_copied(club):
    table = np.arange(1 << 20, dtype=">u8").reshape(1024, -1)
    for view in (table, table.T, table[::2]):
        club.epoch.verify(view, club.alice.sign(club.witness, view.tobytes(), proof="slim"))
    tracemalloc.start()
    club.alice.sign(club.witness, table, proof="slim")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < table.nbytes / 4


def test_a_stream_that_would_block_is_an_error(club):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    os.set_blocking(writing, False)
    with open(reading, "rb", buffering=0) as empty, open(writing, "wb", buffering=0) as full:
        with pytest.raises(BlockingIOError):
            club.alice.sign(club.witness, empty)
        with pytest.raises(BlockingIOError) as caught:
            club.alice.sign(club.witness, b"hello", proof="stern", out=full)
    assert caught.value.errno == errno.EAGAIN


def test_a_home_made_write_may_return_nothing(club):
    parts = []
    club.alice.sign(club.witness, b"hello", out=SimpleNamespace(write=parts.append))
    assert club.epoch.verify(b"hello", b"".join(parts)) == "stern"


def test_verify_many_reads_on_the_calling_thread_and_in_turn(club):
    stern = club.alice.sign(club.witness, b"hello", proof="stern")
    signatures = [club.signature, stern, b"junk", stern + bytes(1 << 20), club.signature]
    caller = threading.get_ident()

    class Bound(io.BytesIO):
        def read(self, size):
            assert threading.get_ident() == caller
            return super().read(size)

    def pairs():
        for signature in signatures:
            with Bound(b"hello") as message, Bound(signature) as file:
                yield message, file

    assert club.epoch.verify_many(pairs()) == [True, True, False, False, True]


def test_armor_on_one_line_is_no_path(club, tmp_path):
    for space in ("", " ", "\r", "\N{NO-BREAK SPACE}"):
        assert club.epoch.verify(b"hello", fdgs.armor(club.signature).replace("\n", space))
        short = fdgs.armor(club.epoch.to_bytes()).replace("\n", space)
        assert fdgs.Epoch.read(club.group, short) == club.epoch
    with pytest.raises(fdgs.BadInput) as caught:
        fdgs.GroupKey.read("no armor " * 6000)
    assert len(str(caught.value)) < 200
    (odd := tmp_path / "BEGIN FDGS V1").write_bytes(club.signature)
    assert club.epoch.verify(b"hello", str(odd))


def test_no_output_replaces_an_input(club, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"m": b"hello", "s": club.signature, "r": club.roster.to_bytes()}
    for name, content in files.items():
        Path(name).write_bytes(content)
    Path("link").symlink_to("m")
    roster = fdgs.Roster.open(club.group, "r")

    with open("m", "rb") as opened:
        for message, out in [(Path("m"), "m"), (Path("m"), "link"), (opened, tmp_path / "m")]:
            with pytest.raises(FileExistsError, match="both an input and the output"):
                club.alice.sign(club.witness, message, out=out)
    for out in files:
        with pytest.raises(FileExistsError, match="both"):
            club.tracer.trace(roster, Path("m"), "s", out=out)
        with pytest.raises(FileExistsError, match="both"):
            club.tracer.deny(roster, Path("m"), "s", 1, out=out)
    assert {name: Path(name).read_bytes() for name in files} == files

    with open("m", "wb") as emptied, pytest.raises(FileExistsError, match="both"):
        club.alice.sign(club.witness, Path("m"), out=emptied)


@pytest.mark.parametrize("form", [bytes, lambda file: fdgs.armor(file).encode()])
def test_a_roster_is_renewed_in_place_and_in_its_form(club, tmp_path, form):
    (path := tmp_path / "roster").write_bytes(form(club.roster.to_bytes()))
    club.manager.revoke(1)
    update = club.manager.update(1, club.manager.publish().number)
    update.write_roster(fdgs.Roster.open(club.group, path), path)
    new = club.manager.roster(2).to_bytes()
    assert path.read_bytes() == form(new)
    fdgs.armor(path, out=path)
    assert path.read_text() == fdgs.armor(new)


def test_a_file_that_cannot_be_written_is_named(club, tmp_path):
    path = tmp_path / "absent" / "file"
    for write in (club.alice.save, club.roster.write_to):
        with pytest.raises(FileNotFoundError) as caught:
            write(path)
        assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(path))


class Padded:
    """A file followed by `filler` without end, which fails if that is read for long."""

    def __init__(self, start, filler):
        self.data = io.BytesIO(start + filler * (20 << 20))

    def read(self, size):
        chunk = self.data.read(size)
        assert chunk, "it was read to its end"
        return chunk


def test_a_roster_is_read_no_further_than_its_length(club):
    roster = club.roster.to_bytes()
    text = fdgs.armor(roster + bytes(300)).encode().rpartition(b"\n-----END")[0].rstrip(b"=")
    for start, filler in [(b"", b"\0"), (roster, b"\0"), (text, b"A")]:
        with pytest.raises(fdgs.BadInput):
            fdgs.Roster.open(club.group, Padded(start, filler))
    with pytest.raises(fdgs.BadInput):
        fdgs.Roster.open(club.group, "/dev/zero")
