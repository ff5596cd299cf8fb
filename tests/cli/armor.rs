//! Files as text, through mail and chat.

use fdgs::{GroupKey, Roster};

use crate::harness::Harness;

/// A group's life in which every public file is written as armor, and mangled on its way.
const LIFE: &str = r#"
    post() { for file; do
        head -n 1 $file | grep -q '^-----BEGIN FDGS V1 [A-Z ]*-----$'
        { echo "Dear Bob, here is $file:"; sed 's/^/  > /; s/$/\r/' $file; echo Bye; } > letter
        mv letter $file
    done; }
    fdgs tracer keygen --params toy --depth 3 --armor --out tracer;  post tracer.pub
    fdgs group init club --tracer tracer.pub --armor;  post club/group.pub
    for name in alice bob; do fdgs member keygen $G --armor --out $name; post $name.pub; done
    fdgs group join club alice.pub;  fdgs group publish club
    fdgs group export club --armor --out e0;  post e0.roster
    fdgs witness $G --roster e0.roster --member 0 --armor --out alice.witness;  post alice.witness
    fdgs group join club bob.pub;  fdgs group publish club --valid-for 1h
    fdgs group export club --since 1 --armor --out e1;  post e1.epoch e1.update
    fdgs roster $G --roster e0.roster --update e1.update --armor --out e1.roster;  post e1.roster
    fdgs witness $G --update e1.update --witness alice.witness --out alice.witness
    echo hello > m
    fdgs sign $ALICE --armor --out m.sig m;  post m.sig
    fdgs trace $TRACER --signature m.sig --armor --out m.opening m;  post m.opening
    fdgs deny $TRACER --signature m.sig --member bob.pub --armor --out m.denial m;  post m.denial"#;

#[test]
fn every_public_file_travels_as_text() {
    let harness = Harness::empty();
    harness.ok(LIFE);
    let run = harness.ok("fdgs verify $E1 --signature m.sig m
        fdgs judge-denial $E1 --signature m.sig --denial m.denial --member 1 --roster e1.roster m
        fdgs armor --remove m.sig --out binary.sig; head -c 4 binary.sig | grep -q FDGS
        fdgs judge $E1 --signature binary.sig --opening m.opening m
        cat m.opening club/group.pub m.sig e1.epoch > all
        fdgs judge --group all --epoch all --signature all --opening all m
        fdgs sign $ALICE --armor --out - m | tr '\\n' ' ' | fdgs verify $E1 --signature - m");
    assert_eq!(run.stdout.matches("valid: ").count(), 5);

    for file in ["tracer.pub", "club/group.pub", "e1.epoch", "e1.roster", "e1.update", "m.denial"] {
        let run = harness.ok(&format!(
            "rm -f binary; fdgs armor --remove {file} --out binary; fdgs inspect --json binary"
        ));
        assert_eq!(harness.ok(&format!("fdgs inspect --json {file}")).json(), run.json());
    }
    harness.refused("fdgs sign $ALICE --out tracer.pub m", &["tracer.pub", "never overwrites"]);
}

#[test]
fn bad_armor_is_judged_like_the_file_in_it() {
    let harness = Harness::signed();
    harness.ok("fdgs armor m.sig --out sig; fdgs armor e1.epoch --out epoch");
    let verify = "fdgs verify $E1 --signature bad m";
    harness.invalid(&format!("sed '$d' sig > bad; {verify}"), &["bad: ", "cut short"]);
    harness.invalid(&format!("sed 9d sig > bad; {verify}"), &["bad: ", "not valid"]);
    harness.invalid(&format!("cp epoch bad; {verify}"), &["bad: ", "but found an epoch"]);
    let verify = "fdgs verify $G --epoch bad --signature sig m";
    harness.refused(
        &format!("sed '9s/^/[...]/' epoch > bad; {verify}"),
        &["bad: ", "armor breaks off"],
    );
    for (file, cause) in [("alice.key", "public files"), ("m", "not start like")] {
        for form in ["", "--remove"] {
            let run = harness.run(&format!("fdgs armor {form} {file} --out -")).exits(2);
            assert!(run.stdout.is_empty() && run.stderr.contains(cause));
        }
    }
}

#[test]
fn members_keys_in_armor_are_found_in_a_letter() {
    let harness = Harness::founded(3);
    harness.ok("for name in alice bob carol; do
            fdgs member keygen $G --out $name; fdgs armor $name.pub --out $name.txt
        done
        fdgs armor --remove alice.txt --out - | cmp - alice.pub
        fdgs key public $G alice.key --armor --out - | cmp - alice.txt
        { echo Hi,; cat alice.txt; echo and; tr '\\n' ' ' < bob.txt; printf -- '\\n-- \\nA.'; } > letter");
    assert_eq!(harness.ok("fdgs inspect --json letter").json()["keys"], 2);
    harness
        .refused("cat letter carol.pub | fdgs group join club -", &["both in armor and outside"]);
    harness.refused("sed 4d letter | fdgs group join club -", &["standard input"]);
    harness.refused("fdgs key public $G alice.key --out alice.txt", &["never overwrites"]);
    assert_eq!(harness.ok("fdgs group join club letter").stdout, "0\n1\n");
    assert_eq!(
        harness.ok("{ cat carol.pub; sed 's/^/# /' bob.txt; } | fdgs group join club -").stdout,
        "2\n"
    );

    let parse = |name| harness.line(name).parse::<fdgs::MemberPublicKey>();
    assert_eq!(parse("bob.txt").unwrap(), parse("bob.pub").unwrap());
    assert!(parse("letter").unwrap_err().to_string().contains("a second key"));
}

#[test]
fn removing_armor_gives_the_signature_that_verifies_or_an_error() {
    let harness = Harness::signed();
    harness.ok("fdgs armor m.sig --out sig; fdgs armor e1.epoch --out epoch");
    for lead in ["echo fdgs-member-1:x1", "cat alice.pub", "cat epoch"] {
        harness
            .ok(&format!("{{ {lead}; cat sig; }} > replay; fdgs verify $E1 --signature replay m"));
        for form in ["", "--remove"] {
            harness
                .refused(&format!("fdgs armor {form} replay --out new"), &["replay: ", "in armor"]);
        }
    }
    assert_eq!(harness.ok("fdgs inspect --json replay").json()["kind"], "epoch");
    harness.ok("cat sig epoch | fdgs armor --remove - --out - | cmp - m.sig");
}

#[test]
fn a_key_counts_once_in_a_mail_with_an_html_part() {
    let harness = Harness::founded(3);
    let run = harness.ok("fdgs member keygen $G --armor --out alice
        { cat alice.pub; echo Content-Type: text/html; sed 's/$/<br>/' alice.pub; } > mail
        fdgs group join club mail; fdgs group revoke club mail");
    assert_eq!(run.stdout, "0\n0\n");
}

#[test]
fn a_file_that_is_updated_in_place_keeps_its_form() {
    let harness = Harness::signed();
    harness.ok("fdgs group join club carol.pub; fdgs group publish club
        fdgs group export club --out e2; fdgs group export club --since 1 --out e2
        fdgs witness $G --roster e2.roster --member 0 --out e2.witness");
    for (kind, old) in [("roster", "e1.roster"), ("witness", "alice.witness")] {
        harness.ok(&format!(
            "fdgs armor {old} --out text; cp {old} binary
             update() {{ fdgs {kind} $G --update e2.update --{kind} $1 --out $2; }}
             update text other; cmp other e2.{kind}
             update binary binary; cmp binary e2.{kind}
             update text text; fdgs armor e2.{kind} --out - | cmp - text"
        ));
    }
}

#[test]
fn a_roster_is_refused_once_it_passes_its_stated_length() {
    let harness = Harness::signed();
    let group = GroupKey::read(&harness.read("club/group.pub")[..]).unwrap();
    let padded = [harness.read("e1.roster"), vec![0; 1 << 20]].concat();
    let mut rest = &padded[..];
    let error = Roster::read(&group, &mut rest).unwrap_err();
    assert!(error.to_string().contains("bytes follow its end") && rest.len() > 1 << 19);

    // A reader that went on to the end would miss the END line.
    harness.write("padded", padded);
    harness.refused(
        "fdgs armor padded --out - | sed '$d' > text
         fdgs witness $G --roster text --member 0 --out new",
        &["text: ", "bytes follow its end"],
    );
}
