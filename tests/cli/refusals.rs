//! Bad input gets status 2, and a message with the file, the cause and the next step.

use crate::harness::Harness;

/// Each kind of binary input, and a command that reads it as `bad`.
const INPUTS: [(&str, &str); 7] = [
    ("tracer.pub", "fdgs group init new --tracer bad"),
    ("club/group.pub", "fdgs member keygen --group bad --out new"),
    ("tracer.key", "fdgs trace $G --key bad --roster e1.roster --signature m.sig --out new m"),
    ("alice.key", "fdgs sign $G --key bad --witness alice.witness --out new m"),
    ("alice.witness", "fdgs sign $G --key alice.key --witness bad --out new m"),
    ("e1.epoch", "fdgs verify $G --epoch bad --signature m.sig m"),
    ("e1.roster", "fdgs witness $G --roster bad --member 0 --out new"),
];

#[test]
fn a_file_of_the_wrong_kind_version_or_length() {
    let harness = Harness::signed();
    for (file, command) in INPUTS {
        harness.refused(&format!("rm -f bad; {command}"), &["bad: ", "No such file"]);
        harness.refused(&format!("cp m.sig bad; {command}"), &["bad: ", "but found a signature"]);
        harness.refused(&format!("cp bob.pub bad; {command}"), &["bad: ", "a member's public key"]);
        harness.refused(&format!("cp m bad; {command}"), &["bad: ", "fdgs file"]);
        harness.alter(file, "bad", |bytes| bytes[5] = 9);
        harness.refused(command, &["bad: ", "format version 9"]);
        harness.alter(file, "bad", |bytes| _ = bytes.pop());
        harness.refused(command, &["bad: ", "cut short"]);
        harness.alter(file, "bad", |bytes| bytes.push(0));
        harness.refused(command, &["bad: ", "bytes follow its end"]);
        harness.alter(file, "bad", |bytes| *bytes.last_mut().unwrap() ^= 1);
        harness.refused(command, &["bad: "]);
    }
    assert!(!harness.names().contains("new"));
}

#[test]
fn a_file_of_another_group() {
    let (harness, other) = (Harness::signed(), Harness::signed());
    let id = |harness: &Harness, of| {
        harness.ok("fdgs inspect --json club").json()[of].as_str().unwrap().to_owned()
    };
    let member = [
        ("bob.pub", "fdgs witness $G --roster e1.roster --member bad --out new"),
        ("bob.pub", "fdgs group join club bad"),
        ("bob.pub", "fdgs group revoke club bad"),
    ];
    for (file, command) in INPUTS[2..].iter().chain(&member) {
        let owner = if *file == "tracer.key" { "tracer" } else { "group" };
        harness.write("bad", other.read(file));
        harness.refused(command, &["bad: ", &id(&harness, owner), &id(&other, owner)]);
    }
    for file in ["club/store.redb", "club/manager.key"] {
        harness.write(file, other.read(file));
        harness.refused("fdgs group list club", &[&file[5..], "belongs to group"]);
    }
}

#[test]
fn a_forged_epoch_or_a_roster_that_does_not_match_its_root() {
    let harness = Harness::signed();
    for (file, command) in &INPUTS[4..] {
        // The epoch's number, and then its root.
        for offset in [22, 30] {
            harness.alter(file, "bad", |bytes| bytes[offset] ^= 2);
            harness.refused(command, &["bad: ", "forged"]);
        }
    }
    harness.alter("e1.roster", "bad", |bytes| *bytes.iter_mut().nth_back(5).unwrap() ^= 1);
    harness.refused(INPUTS[6].1, &["bad: ", "does not match its epoch's root"]);
}

#[test]
fn a_header_past_the_limits() {
    let harness = Harness::signed();
    // After the header and the name "toy" come λ, q, n_H and n_E.
    for (field, offset) in [("hash.dimension", 32), ("encryption.dimension", 36)] {
        for (file, command) in &INPUTS[..2] {
            harness.alter(file, "bad", |bytes| bytes[offset..][..4].fill(0xff));
            harness.refused(command, &["bad: ", "past the limits", field]);
        }
    }
    let counts = harness.read("e1.epoch").len();
    harness.alter("e1.roster", "bad", |bytes| bytes[counts..][..16].fill(0xff));
    harness.refused(INPUTS[6].1, &["bad: ", "more members than its tree has room for"]);
    // An input without end is not read to its end.
    for command in [INPUTS[1].1, INPUTS[5].1, "fdgs group join club bad", "fdgs inspect bad"] {
        harness.refused(&command.replace("bad", "/dev/zero"), &["/dev/zero: "]);
    }
}

#[test]
fn a_member_who_is_revoked_unpublished_or_someone_else() {
    let harness = Harness::signed();
    harness.ok("fdgs group revoke club bob.pub; fdgs group publish club
        fdgs group join club carol.pub; fdgs group export club --out e2");
    for (member, blamed) in [("bob.pub", "bob.pub"), ("carol.pub", "carol.pub"), ("1", "e2.roster")]
    {
        let witness = format!("fdgs witness $G --roster e2.roster --member {member} --out w");
        harness.refused(&witness, &[blamed, "not a member in epoch 2", "fdgs group publish"]);
    }
    let sign = "fdgs sign $G --key bob.key --witness alice.witness --out s /dev/zero";
    // That is found before the message is read, and this one has no end.
    harness.refused(sign, &["alice.witness: ", "another member"]);
    let both = "cat alice.pub bob.pub | fdgs witness $G --roster e1.roster --member - --out w";
    harness.refused(both, &["standard input: ", "2 keys"]);
}

#[test]
fn a_denial_for_the_true_signer_or_a_stranger() {
    let harness = Harness::signed();
    let deny = |member| format!("fdgs deny $TRACER --signature m.sig --member {member} --out d m");
    harness.refused(&deny("alice.pub"), &["alice.pub: ", "made the signature"]);
    harness.refused(&deny("0"), &["made the signature"]);
    harness.refused(&deny("carol.pub"), &["carol.pub: ", "not a member"]);
    harness.refused(&deny("8"), &["e1.roster: ", "no member has index 8"]);
    assert!(!harness.path("d").exists());
}

#[test]
fn a_change_that_the_registry_rules_out() {
    let harness = Harness::signed();
    harness.refused("fdgs group publish club", &["club: ", "nothing to publish"]);
    harness.ok("fdgs group revoke club 1");
    harness.write("seven", harness.keys(7).join("\n"));
    let before = harness.ok("fdgs group list club").stdout;
    for (command, words) in [
        (
            "join club carol.pub alice.pub",
            ["alice.pub: line 1", "already registered, with index 0"],
        ),
        ("join club bob.pub", ["bob.pub: line 1", "new key"]),
        (
            "join club carol.pub carol.pub",
            ["nobody was admitted", "duplicate of carol.pub: line 1"],
        ),
        ("join club seven", ["seven: line 7", "the group is full"]),
        ("revoke club 0 2", ["nobody was revoked", "no member has index 2"]),
        ("revoke club 0 carol.pub", ["carol.pub: line 1", "no member has this key"]),
        ("revoke club 0 bob.pub", ["bob.pub: line 1", "already revoked"]),
        ("revoke club 0 alice.pub", ["alice.pub: line 1", "duplicate"]),
        ("export club --epoch 2 --out e", ["club: ", "epoch 2 has not been published"]),
        ("export club --epoch 0 --out e", ["club: ", "epoch 0 has not been published"]),
        ("init club --tracer tracer.pub", ["club: ", "not empty"]),
        ("list nowhere", ["nowhere: ", "fdgs group init"]),
    ] {
        harness.refused(&format!("fdgs group {command}"), &words);
    }
    assert_eq!(harness.ok("fdgs group list club").stdout, before);
    assert_eq!(harness.ok("head -n 6 seven | fdgs group join club -").stdout, "2\n3\n4\n5\n6\n7\n");
}

#[test]
fn a_store_that_is_missing_or_damaged_is_not_made_anew() {
    let harness = Harness::signed();
    harness.alter("club/store.redb", "club/store.redb", |bytes| bytes.truncate(5000));
    harness.refused("fdgs group join club carol.pub", &["store.redb: ", "damaged", "backup"]);
    harness.write("club/store.redb", "");
    harness.refused("fdgs group join club carol.pub", &["store.redb: ", "damaged", "backup"]);
    harness.refused("rm club/store.redb; fdgs group join club carol.pub", &["club: store.redb: "]);
    assert!(!harness.path("club/store.redb").exists());
}

#[test]
fn a_bad_argument() {
    let harness = Harness::empty();
    let foreign = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    for (script, word) in [
        ("fdgs tracer keygen --depth 33 --out t".to_owned(), "--depth"),
        ("fdgs tracer keygen --params tyo --out t".to_owned(), "lattice-128"),
        ("fdgs group revoke club 4294967296".to_owned(), "no index is that large"),
        ("fdgs group publish club --valid-for 36".to_owned(), "unit"),
        ("fdgs group publish club --valid-for 0s".to_owned(), "--valid-for"),
        ("fdgs group publish club --valid-for 9000y".to_owned(), "--valid-for"),
        ("fdgs verify $E1 --signature s --at 2031-05-01 m".to_owned(), "2031-05-01T12:00:00Z"),
        ("fdgs witness $G --member 0 --out w".to_owned(), "--update"),
        ("fdgs inspect m --threads 0".to_owned(), "--threads"),
        (format!("fdgs inspect m --backend {foreign}"), foreign),
        (format!("FDGS_BACKEND={foreign} fdgs inspect m"), foreign),
    ] {
        let run = harness.run(&script).exits(2);
        assert!(run.stderr.contains(word), "{script}\n{}", run.stderr);
    }
}
