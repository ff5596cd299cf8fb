"""Python and the command agree: on files, both ways, and on the lab's JSON."""

import json
from datetime import timedelta
from pathlib import Path

import pytest

import fdgs

G = "--group club/group.pub"


@pytest.mark.parametrize("proof", ["stern", "compact", "slim"])
def test_files_pass_both_ways(command, proof):
    Path("message").write_bytes(b"hello")
    Path("passphrase").write_text("sesame\n")
    tracer = fdgs.TracerKey.generate("toy", depth=3)
    tracer.save("tracer.key")
    Path("tracer.pub").write_bytes(tracer.public.to_bytes())
    command("group init club --tracer tracer.pub")
    command(f"member keygen {G} --out alice --passphrase-file passphrase")

    with fdgs.Store.open("club") as store:
        group = store.group
        alice = fdgs.MemberKey.read(group, "alice.key", passphrase="sesame")
        bob = fdgs.MemberKey.generate(group)
        store.join([Path("alice.pub").read_text(), bob.public])
        store.write_roster(store.publish().number, "e1.roster")
    bob.save("bob.key", passphrase="sesame")
    command("group publish club --valid-for 1h")
    command("group export club --since 1 --armor --out e2")
    update, first = fdgs.Update.read(group, "e2.update"), fdgs.Roster.open(group, "e1.roster")
    update.write_roster(first, "e2.roster")

    # Python signs; the command verifies and traces; Python judges.
    alice.sign(update.refresh(first.witness(0)), b"hello", proof=proof, out="a.sig")
    command(f"verify {G} --epoch e2.epoch --signature a.sig message")
    command(f"trace {G} --key tracer.key --roster e2.roster --signature a.sig --out a.open message")
    assert update.epoch.judge(b"hello", "a.sig", "a.open").key == alice.public

    # The command signs; Python verifies and denies; the command judges.
    Path("w").write_bytes(update.refresh(first.witness(1)).to_bytes())
    key = "--key bob.key --passphrase-file passphrase"
    command(f"sign {G} {key} --witness w --proof {proof} --out b.sig message")
    assert fdgs.Epoch.read(group, "e2.epoch").verify(b"hello", "b.sig") == proof
    fdgs.armor(tracer.deny(update.roster(first), b"hello", "b.sig", 0), out="b.deny")
    denial = "--signature b.sig --denial b.deny --member alice.pub"
    command(f"judge-denial {G} --epoch e2.epoch {denial} message")


def test_a_set_with_binomial_noise_passes_both_ways(command):
    path = Path(__file__).parents[2] / "tests/vectors/binomial.toml"
    params = fdgs.Params.load(path)
    Path("set.toml").write_text(params.to_toml())
    shown = json.loads(command("params show set.toml --json"))
    assert (params.summary(), shown["noise"]["kind"]) == (shown, "binomial")

    tracer = fdgs.TracerKey.generate(params, depth=3)
    Path("tracer.pub").write_bytes(tracer.public.to_bytes())
    command("group init club --tracer tracer.pub")
    with fdgs.Store.open("club") as store:
        alice = fdgs.MemberKey.generate(store.group)
        store.join([alice.public])
        store.write_roster(store.publish().number, "e1.roster")
        roster = fdgs.Roster.open(store.group, "e1.roster")
    signature = alice.sign(roster.witness(0), b"hello", proof="slim")
    assert tracer.trace(roster, b"hello", signature).member.key == alice.public


def test_scoped_signatures_and_their_facts_are_the_commands(command, club):
    club.alice.save("alice.key")
    dated = club.manager.publish(valid_for=timedelta(hours=1))
    witness, posts = club.manager.witness(0), fdgs.Scope(club.group, "posts", 5)
    for name, thing in {"group": club.group, "epoch": dated, "witness": witness}.items():
        Path(name).write_bytes(thing.to_bytes())
    Path("post").write_bytes(b"hi")
    scope = "--group group --scope posts --quota 5"
    command(f"sign {scope} --use 3 --key alice.key --witness witness --out theirs post")
    club.alice.sign(witness, posts.message(b"hi", use=3), out="ours")

    theirs = fdgs.Verifier(dated).verify(posts.message(b"hi"), "theirs")
    for name in ("ours", "theirs"):
        facts = json.loads(command(f"verify {scope} --epoch epoch --signature {name} --json post"))
        assert (facts["tag"], facts["id"] == theirs.id) == (theirs.tag, name == "theirs")

    club.tracer.save("tracer.key", passphrase="sesame")
    club.tracer.trace(club.roster, b"hello", club.signature, out="opening")
    Path("keys").write_text(f"{club.alice.public}\n{club.bob.public}\n")
    statement = fdgs.Statement(7, 8)
    statement.equation([(1, secret := statement.secret(1, 0, 1))], [1])
    statement.prove({secret: [1]}, b"", proof="stern", out="proof")
    for name in ("group", "epoch", "witness", "ours", "tracer.key", "opening", "keys", "proof"):
        assert fdgs.inspect(name) == json.loads(command(f"inspect {name} --json"))


def test_summaries_are_the_commands(command):
    assert fdgs.summaries(depth=10) == json.loads(command("params list --depth 10 --json"))
    shown = json.loads(command("params show toy --json"))
    toy = fdgs.Params.load("toy")
    assert (toy.summary(), toy.sizes()) == (shown, shown["sizes"])
    assert toy.hardness().items() <= shown.items()
    scoped = json.loads(command("params show toy --quota 5 --json"))
    assert (toy.summary(quota=5), toy.sizes(quota=5)) == (scoped, scoped["sizes"])
    assert fdgs.summaries(toy, quota=[None, 5]) == [shown, scoped]


def test_search_finds_the_commands_sets(command):
    search = (
        "params search --security 16 --depth 4 --proof slim --scheme lindner-peikert --margin 3"
    )
    demands = {"depth": 4, "proof": "slim", "scheme": "lindner-peikert", "margin": 3}
    command(f"{search} --out found.toml")
    assert fdgs.search(16, **demands) == fdgs.Params.load("found.toml")
    assert fdgs.front(16, **demands) == json.loads(command(f"{search} --front --json"))


def test_bench_has_the_commands_rows(command):
    Path("idea.toml").write_text(fdgs.Params.load("toy").to_toml().replace('"toy"', '"idea"'))
    sweep = "toy idea.toml --depth 2,3 --operation sign --proof slim --turns 1"
    theirs = json.loads(command(f"bench {sweep} --json"))
    ours = fdgs.bench(
        ["toy", "idea.toml"], depth=[2, 3], operation=["sign"], proof=["slim"], turns=1, memory=True
    )
    assert [list(row) for row in ours] == [list(row) for row in theirs]
    for key in ("params", "depth", "expected_bytes"):
        assert [row[key] for row in ours] == [row[key] for row in theirs]
    assert all(row["peak_memory_bytes"] > 0 for row in ours)
