"""The paper's Verify, Judge and DJudge (files.md, "Signatures, openings and denials").

Each returns what has been proved, or raises `Invalid`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from . import compact, row_relations, slim, stern, stern_relations
from .encoding import Reader, index_bits, plane
from .epoch import Epoch, Member, read_membership
from .errors import Invalid, require
from .group import Group
from .hashes import HASH_256
from .header import COMPACT, STERN, Kind, read_system
from .scope import Scope
from .statement import Ciphertext, Signing, Tracing


@dataclass(frozen=True)
class Signature:
    """A valid signature, with what an opening or a denial of it is bound to."""

    group: Group
    epoch: Epoch
    message_digest: bytes
    digest: bytes
    c1: Ciphertext
    tag: bytes | None

    @property
    def id(self) -> bytes:
        """What tells a replay of this file from another signature."""
        return self.digest[:32]


def verify(
    group: Group,
    epochs: Sequence[Epoch],
    message: bytes,
    signature: bytes,
    time: float,
    scope: Scope | None = None,
) -> Signature:
    """Check that a member signed the message, in one of these epochs that is current."""
    number = group.open(signature, Kind.SIGNATURE).integer(64)
    for epoch in epochs:
        if epoch.number == number:
            epoch.require_current(time)
            return check_signature(group, epoch, message, signature, scope)
    raise Invalid(f"it is for epoch {number}, which was not given")


def check_signature(
    group: Group, epoch: Epoch, message: bytes, signature: bytes, scope: Scope | None = None
) -> Signature:
    """Check that a member of the epoch signed the message. As a judge does, ignore its dates."""
    p = group.params
    reader = group.open(signature, Kind.SIGNATURE)
    system = read_number_and_system(reader, epoch)
    if scope is None:
        require(reader.version == 1, "it is scoped, and no scope was given")
    else:
        require(reader.version == 3, "it has no scope")
    tagging, tag = scope.read_tag(reader) if scope else (None, None)
    c1, c2 = read_ciphertext(reader, group), read_ciphertext(reader, group)
    statement = Signing(epoch.root, (c1, c2), tagging)

    message_digest = HASH_256.long(message, "message")
    context = bind(group, epoch, message_digest, b"", reader.taken())
    check_proof(system, group, statement, context, reader)
    return Signature(group, epoch, message_digest, p.hash.long(reader.data, "signature"), c1, tag)


def judge(signature: Signature, opening: bytes) -> Member:
    """Check an opening, and return the member who signed."""
    return check_tracer(signature, opening, Kind.OPENING)


def judge_denial(signature: Signature, denial: bytes) -> Member:
    """Check a denial, and return the member who did not sign from that leaf."""
    return check_tracer(signature, denial, Kind.DENIAL)


def check_tracer(signature: Signature, data: bytes, kind: Kind) -> Member:
    """What openings and denials share: a member, and a proof about that member's index."""
    group, epoch, p = signature.group, signature.epoch, signature.group.params
    reader = group.open(data, kind)
    system = read_number_and_system(reader, epoch)
    member = read_membership(reader, group, epoch)
    statement = Tracing(signature.c1, index_bits(member.index, p.depth), kind is Kind.DENIAL)

    context = bind(group, epoch, signature.message_digest, signature.digest, reader.taken())
    check_proof(system, group, statement, context, reader)
    return member


def check_proof(
    system: int, group: Group, statement: Signing | Tracing, context: bytes, proof: Reader
) -> None:
    """Check the proof with which a file ends."""
    if system == STERN:
        relation = stern_relations.relation_of(group, statement)
        stern.check(group.params, group.C, relation, context, proof)
    else:
        check = compact.check if system == COMPACT else slim.check
        check(group.params, row_relations.relation_of(group, statement), context, proof)
    proof.finish()


def read_number_and_system(reader: Reader, epoch: Epoch) -> int:
    """Refuse a file made for another epoch, and return its proof system."""
    number = reader.integer(64)
    require(number == epoch.number, f"it is for epoch {number}, not {epoch.number}")
    return read_system(reader)


def read_ciphertext(reader: Reader, group: Group) -> Ciphertext:
    """The inverse of pack(c)."""
    p = group.params
    c = reader.residues(p.n_E + p.depth, p.q)
    return Ciphertext(c[: p.n_E], c[p.n_E :])


def bind(
    group: Group, epoch: Epoch, message_digest: bytes, signature_digest: bytes, preamble: bytes
) -> bytes:
    """The context of a proof."""
    parts = group.digest, plane(epoch.root), message_digest, signature_digest, preamble
    return group.params.hash.digest("statement", *parts)
