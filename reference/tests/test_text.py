"""Both verifiers read armor and keys alike, as mail and chat leave them."""

import base64
import json
import quopri
import textwrap

import pytest

from fdgs_reference.cli import main
from fdgs_reference.errors import Invalid
from fdgs_reference.member_key import read_member_key


def armor(data, label):
    lines = textwrap.wrap(base64.b64encode(data).decode(), 64)
    return "\n".join(
        [f"-----BEGIN FDGS V1 {label}-----", *lines, f"-----END FDGS V1 {label}-----\n"]
    )


def broken(text, width, joint="\n"):
    return joint.join(text[i : i + width] for i in range(0, len(text), width))


def html(text):
    return "".join(f"<div>&gt; {line}</div>" for line in text.replace("+", "&#43;").splitlines())


def mail(text):
    page = quopri.encodestring(html(text).encode()).decode()
    return f"Content-Type: text/plain\n\n{text}\nContent-Type: text/html\n\n{page}"


def dashed(text, dashes):
    return text.replace("=", "").replace("-----", dashes)


@pytest.fixture
def judge(toy, monkeypatch):
    """Gives both exit statuses of judging an opening, with some inputs given as text."""
    monkeypatch.chdir(toy.folder)
    signature = toy.sign(6, "slim")
    files = {
        "group": "club/group.pub",
        "epoch": "e1.epoch",
        "signature": signature,
        "opening": toy.trace(signature, "slim"),
        "member": "m6.pub",
    }

    def statuses(text, *flags):
        (toy.folder / "text").write_bytes(text.encode() if isinstance(text, str) else text)
        chosen = files | dict.fromkeys(flags, "text")
        command = "judge message " + " ".join(f"--{flag} {name}" for flag, name in chosen.items())
        return main(command.split()), toy.attempt(command).returncode

    statuses.files = files
    return statuses


def test_one_text_holds_every_file(toy, judge):
    labels = {"opening": "OPENING", "epoch": "EPOCH", "group": "GROUP KEY"}
    labels["signature"] = "SIGNATURE"
    blocks = [armor(toy.read(judge.files[flag]), label) for flag, label in labels.items()]
    for flag, block in zip(labels, blocks, strict=True):
        assert toy.attempt(f"armor {judge.files[flag]} --out -").stdout.decode() == block
    assert judge("And then:\n".join(blocks), *labels) == (0, 0)


ARMOR = {
    "in a letter": (0, lambda text: f"FDGS, as promised:\n\n{text}\nYours, A."),
    "quoted": (0, lambda text: textwrap.indent(text, "> > ").replace("\n", "\r\n")),
    "in a comment": (0, lambda text: textwrap.indent(text, " * ")),
    "joined": (0, lambda text: text.replace("\n", " ")),
    "broken anew": (0, lambda text: broken(text.replace("\n", ""), 7, "\n> ")),
    "long dashes": (0, lambda text: text.replace("-----", "\u2014\u2013")),
    "hard spaces": (0, lambda text: textwrap.indent(text, "\u00a0")),
    "UTF-16": (0, lambda text: text.encode("utf-16")),
    "UTF-16, big end first": (0, lambda text: text.encode("utf-16-be")),
    "other label": (0, lambda text: text.replace("SIGNATURE", "EPOCH")),
    "no padding": (0, lambda text: text.replace("=", "")),
    "no dashes": (0, lambda text: dashed(text, "")),
    "long dashes in UTF-16": (0, lambda text: dashed(text, "\u2014\u2013").encode("utf-16")),
    "in JSON": (0, lambda text: json.dumps({"sig": text})),
    "in wary JSON": (0, lambda text: json.dumps(text).replace("/", r"\/").replace("+", r"\u002B")),
    "in HTML": (0, html),
    "in quoted-printable HTML": (0, lambda text: quopri.encodestring(html(text).encode())),
    "in HTML twice over": (1, lambda text: text.replace("\n", "&lt;br&gt;")),
    "no end": (1, lambda text: text[: text.index("-----END")]),
    "late end": (1, lambda text: text.replace("-----END", "-" * 300 + "END")),
    "lost line": (1, lambda text: text.replace(text.splitlines()[5], "")),
    "stray sign": (1, lambda text: text.replace(line := text.splitlines()[5], line + "!")),
    "other version": (1, lambda text: text.replace("V1", "V2")),
    "bare digits": (1, lambda text: "\n".join(text.splitlines()[1:-1])),
}


@pytest.mark.parametrize(("status", "change"), ARMOR.values(), ids=ARMOR)
def test_armor(toy, judge, status, change):
    text = armor(toy.read(judge.files["signature"]), "SIGNATURE")
    assert judge(change(text), "signature") == (status, status)


KEYS = {
    "among comments": (0, lambda key: f"\ufeff# Staff\r\n\r\n  {key}  # Grace\r\n"),
    "with an address": (0, lambda key: f"{key} grace@example.org"),
    "wrapped": (0, lambda key: broken(key, 20)),
    "wrapped and quoted": (0, lambda key: "> `" + broken(key, 7, "\n> ") + "` (Grace)"),
    "in a fence": (0, lambda key: f"```\n{key}\n```\n"),
    "in brackets": (0, lambda key: f"<{key}>"),
    "in curly quotes": (0, lambda key: f"\u201c{key}\u201d"),
    "UTF-16": (0, lambda key: key.encode("utf-16")),
    "in armor": (0, lambda key: f"Hi,\n{armor(key.encode(), 'MEMBER PUBLIC KEY')}-- \nGrace"),
    "in both parts of a mail": (0, lambda key: mail(armor(key.encode(), "MEMBER PUBLIC KEY"))),
    "in armor twice": (2, lambda key: 2 * armor(key.encode(), "MEMBER PUBLIC KEY")),
    "in armor and not": (2, lambda key: f"{armor(key.encode(), 'MEMBER PUBLIC KEY')}{key}"),
    "after a word": (2, lambda key: f"Grace: {key}"),
    "run into a word": (2, lambda key: f"{key}Grace"),
    "before other text": (2, lambda key: f"{key}\nGrace"),
    "twice on a line": (2, lambda key: f"{key} {key}"),
    "cut short": (2, lambda key: key[:-1]),
    "commented out": (2, lambda key: f"# {key}"),
}


@pytest.mark.parametrize(("status", "change"), KEYS.values(), ids=KEYS)
def test_key(toy, judge, status, change):
    assert judge(change(toy.read("m6.pub").decode().strip()), "member") == (status, status)


def test_key_with_any_bit_flipped(club):
    line = club.read("m0.pub").strip()
    for position in range(8 * len(line)):
        copy = bytearray(line)
        copy[position // 8] ^= 1 << position % 8
        with pytest.raises(Invalid):
            read_member_key(bytes(copy), club.group)
