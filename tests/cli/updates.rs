//! Small updates in place of whole rosters.

use crate::harness::Harness;

/// After epoch 1: Carol joins in 2, Bob leaves in 3, and 4 only renews.
fn lived() -> Harness {
    let harness = Harness::signed();
    harness.ok("fdgs group join club carol.pub; fdgs group publish club
        fdgs group export club --out e2
        fdgs witness $G --roster e2.roster --member bob.pub --out bob.witness
        fdgs group revoke club bob.pub; fdgs group publish club
        fdgs group publish club --valid-for 1h
        fdgs group export club --out whole; fdgs group export club --since 1 --out e4");
    harness
}

#[test]
fn an_update_gives_the_bytes_that_the_roster_gives() {
    let harness = lived();
    assert!(!harness.path("e4.roster").exists());
    harness.ok("cmp e4.epoch whole.epoch
        for name in alice carol; do
            fdgs witness $G --roster whole.roster --member $name.pub --out $name.expected
        done
        fdgs witness $G --update e4.update --member carol.pub --out - | cmp - carol.expected
        fdgs witness $G --roster whole.roster --witness alice.witness --out - | cmp - alice.expected
        fdgs group export club --epoch 2 --since 1 --out step
        fdgs witness $G --update step.update --witness alice.witness --out second
        for witness in alice.witness second; do
            fdgs witness $G --update - --witness $witness --out $witness < e4.update
            cmp $witness alice.expected
        done
        for roster in e1.roster e2.roster; do
            fdgs roster $G --roster $roster --update e4.update --out $roster
            cmp $roster whole.roster
        done");
    let facts = harness.ok("fdgs inspect $G --json e4.update").json();
    assert_eq!([&facts["since"], &facts["epoch"], &facts["changes"]], [1, 4, 2]);
}

#[test]
fn each_fault_has_its_own_message_and_leaves_the_old_file() {
    let harness = lived();
    harness.ok("fdgs group export club --since 3 --out late");
    harness.alter("e4.update", "damaged", |bytes| *bytes.last_mut().unwrap() ^= 1);
    harness.alter("e4.update", "forged", |bytes| bytes[22] ^= 1);
    let kept = || ["alice.witness", "bob.witness", "e1.roster"].map(|name| harness.read(name));
    let before = kept();

    let revoked = "fdgs witness $G --update e4.update --witness bob.witness --out bob.witness";
    harness.refused(revoked, &["bob.witness: ", "has been revoked"]);
    let absent = "fdgs witness $G --update e4.update --member alice.pub --out w";
    harness.refused(absent, &["alice.pub: ", "does not hold this member", "--witness"]);
    for command in [
        "fdgs witness $G --witness alice.witness --out alice.witness",
        "fdgs roster $G --roster e1.roster --out e1.roster",
    ] {
        let with = |update| format!("{command} --update {update}");
        harness.refused(&with("late.update"), &["late.update: ", "gap in the epochs", "--since 1"]);
        harness.refused(&with("damaged"), &["damaged: ", "checksum is wrong"]);
        harness.refused(&with("forged"), &["forged: ", "manager did not sign"]);
        harness.refused(&with("e2.roster"), &["e2.roster: ", "expected an update"]);
    }
    let clash = "fdgs roster $G --roster e1.roster --update e4.update --out e4.update";
    harness.refused(clash, &["e4.update: ", "both an input"]);
    assert!(harness.run("fdgs group export club --since 5 --out e").exits(2).stderr.contains('5'));
    assert!(kept() == before && !harness.path("e.epoch").exists());
}

#[test]
fn nothing_moves_to_another_epoch_of_the_same_number() {
    let harness = Harness::signed();
    harness.ok("cp -R club rival; cp -R club dated
        for folder in club dated; do fdgs group join $folder carol.pub; done
        fdgs group revoke rival bob.pub
        fdgs group publish club; fdgs group publish rival; fdgs group publish dated --valid-for 1h
        for folder in club rival dated; do
            fdgs group export $folder --out $folder; fdgs group export $folder --since 0 --out $folder
        done
        fdgs witness $G --roster club.roster --member 0 --out w; cp w before");
    for command in [
        "fdgs witness $G --witness w --out w --update NAME.update",
        "fdgs witness $G --witness w --out w --roster NAME.roster",
        "fdgs roster $G --roster club.roster --out r --update NAME.update",
    ] {
        for name in ["rival", "dated"] {
            harness.refused(&command.replace("NAME", name), &["two different epochs", "number 2"]);
        }
        harness.ok(&format!("{}; cmp w before", command.replace("NAME", "club")));
    }
}

#[test]
fn a_member_is_told_the_verified_size_of_the_crowd() {
    let harness = Harness::signed();
    let take = "fdgs witness $G --member 0 --out w --roster";
    let told = harness.ok(&format!("{take} e1.roster")).stderr;
    assert!(told.contains("epoch 1 has 2 members") && !told.contains("only member"), "{told}");
    assert!(!harness.ok(&format!("{take} e1.roster --no-check")).stderr.contains("2 members"));

    harness.ok("fdgs group revoke club 1; fdgs group publish club
        fdgs group export club --out e2; fdgs group export club --since 1 --out e2");
    for source in ["--roster e2.roster", "--update e2.update"] {
        let run = harness.ok(&format!("fdgs witness $G {source} --witness alice.witness --out w"));
        assert!(run.stderr.contains("warning: this is the only member of epoch 2"), "{source}");
    }
}

#[test]
fn a_large_roster_is_checked_whole_for_a_witness_and_for_a_denial() {
    let harness = Harness::founded(11);
    harness.write("list", harness.keys(1100).join("\n"));
    harness.ok("fdgs member keygen $G --out alice; fdgs group join club alice.pub list
        fdgs group publish club; fdgs group export club --out e1; echo hello > m
        fdgs witness $G --roster e1.roster --member 0 --out alice.witness
        fdgs sign $ALICE --out m.sig m
        fdgs deny $TRACER --signature m.sig --member 1 --out m.denial m");
    // A leaf that is on nobody's path here, after the two counts and the table.
    let leaf = harness.read("e1.epoch").len() + 16 + 4 * 1101 + 14 * 700;
    harness.alter("e1.roster", "bad", |bytes| bytes[leaf] ^= 1);

    let take = "fdgs witness $G --roster bad --member 0 --out w";
    let judge =
        "fdgs judge-denial $E1 --signature m.sig --denial m.denial --member 1 --roster bad m";
    for command in [take, judge] {
        harness.refused(command, &["bad: ", "does not match its epoch's root"]);
    }
    harness.ok(&format!("{take} --no-check; cmp w alice.witness"));
}
