//! Signatures in a scope, and their tags.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::harness::Harness;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

#[test]
fn a_tag_depends_on_member_scope_quota_and_use_and_an_id_on_the_signature() {
    let harness = Harness::signed();
    harness.ok("fdgs witness $G --roster e1.roster --member 1 --out bob.witness");
    let verdict = |signer: &str, scope: &str| {
        let verify = format!("fdgs verify $E1 {scope} --signature s m --json");
        harness.ok(&format!("fdgs sign {signer} {scope} --out s m; {verify}")).json()
    };
    let first = verdict("$ALICE", "--scope poll");
    let tag = first["tag"].as_str().unwrap();
    assert_eq!((tag.len(), &first["proof"]), (64, &"slim".into()));
    let text = harness.ok("fdgs verify $E1 --scope poll --signature s m").stdout;
    assert!(text.ends_with(&format!("\ntag {tag}\n")), "{text}");
    let replay = "fdgs armor s --out - | fdgs verify $E1 --scope poll --signature - m --json";
    assert_eq!(harness.ok(replay).json(), first);

    let second = verdict("$ALICE --use 1 --proof stern", "--scope poll --quota 1");
    assert!(second["tag"] == tag && second["id"] != first["id"] && second["proof"] == "stern");
    let mut tags = BTreeSet::from([first["tag"].to_string()]);
    for (signer, scope) in [
        ("$G --key bob.key --witness bob.witness", "--scope poll"),
        ("$ALICE", "--scope other"),
        ("$ALICE --use 1", "--scope poll --quota 2"),
        ("$ALICE --use 2", "--scope poll --quota 2"),
    ] {
        let verdict = verdict(signer, scope);
        assert!(tags.insert(verdict["tag"].to_string()) && verdict.get("use").is_none());
    }
}

#[test]
fn every_command_needs_the_scope_that_was_signed_with() {
    let harness = Harness::signed();
    harness.ok("fdgs sign $ALICE --scope poll --quota 3 --use 2 --out s m");
    let mut facts = BTreeSet::new();
    for command in [
        "fdgs verify $E1",
        "fdgs trace $TRACER --out o",
        "fdgs judge $E1 --opening o --member alice.pub",
        "fdgs deny $TRACER --member 1 --out d",
        "fdgs judge-denial $E1 --denial d --member 1 --roster e1.roster",
    ] {
        let right = format!("{command} --signature s --scope poll --quota 3 m");
        harness.ok(&right);
        for (wrong, cause) in [
            ("s", "none is given"),
            ("s --scope poll", "another quota"),
            ("s --scope other --quota 3", "another scope"),
            ("m.sig --scope poll", "for no scope"),
        ] {
            harness.invalid(&format!("{command} --signature {wrong} m"), &[cause, "--scope"]);
        }
        let alone = harness.run(&format!("{command} --signature s --quota 3 m")).exits(2);
        assert!(alone.stderr.contains("--scope"));
        if command.contains("$E1") {
            let verdict = harness.ok(&format!("{right} --json")).json();
            facts.insert(["tag", "id"].map(|key| verdict[key].as_str().unwrap().to_owned()));
            let refused = harness.run(&format!("{command} --signature s m --json")).exits(1).json();
            assert!(refused["code"] == "wrong-scope" && refused.get("tag").is_none());
        }
    }
    assert_eq!(facts.len(), 1);
}

#[test]
fn mistakes_are_named_before_the_message_is_opened_and_a_use_never_is() {
    let harness = Harness::signed();
    let long = format!("--scope {}", "x".repeat(4097));
    for (mistake, cause) in [
        ("--quota 2", "--scope"),
        ("--use 177", "--scope"),
        ("--scope '' --use 177", "1 to 4096 bytes, not 0"),
        (&long, "1 to 4096 bytes"),
        ("--scope a --quota 0", "from 1 to 256"),
        ("--scope a --quota 257 --use 177", "from 1 to 256"),
        ("--scope a --quota 5", "--use must be"),
        ("--scope a --use 177", "the quota, 1"),
        ("--scope a --quota 5 --use 0", "the quota, 5"),
        ("--scope a --quota 5 --use 6", "the quota, 5"),
        ("--scope a --quota 5 --use -177", "the quota, 5"),
        ("--scope a --quota 200 --use 177x", "the quota, 200"),
        ("--scope a --quota 200 --use 177 --use 177", "--use"),
    ] {
        let stderr =
            harness.run(&format!("fdgs sign $ALICE {mistake} --out s absent")).exits(2).stderr;
        assert!(stderr.contains(cause) && !stderr.contains("177"), "{mistake}: {stderr}");
    }
    let run = harness.run("fdgs verify $E1 --scope a --use=177 --signature m.sig m").exits(2);
    assert!(!run.stderr.contains("177") && !harness.path("s").exists());
}

#[test]
fn a_scope_that_is_not_utf_8_is_taken_byte_for_byte_with_a_warning() {
    let harness = Harness::signed();
    let run = harness.ok(r#"fdgs sign $ALICE --scope "$(printf 'caf\351')" --out s m
        fdgs verify $E1 --scope "$(printf 'caf\351')" --signature s m"#);
    assert_eq!(run.stderr.matches("not UTF-8").count(), 2);
    for other in ["café", r"caf\350"] {
        let verify = format!(r#"fdgs verify $E1 --scope "$(printf '{other}')" --signature s m"#);
        harness.invalid(&verify, &["another scope"]);
    }
}

#[test]
fn a_scoped_signature_and_a_statements_proof_are_inspected_and_armored() {
    let harness = Harness::empty();
    for (file, kind) in [("slim.sig", "signature"), ("slim.proof", "proof")] {
        let run = harness.ok(&format!(
            "cp '{FIXTURES}/v3/{file}' f; fdgs armor f --out text
             fdgs armor --remove text --out - | cmp - f; fdgs inspect --json text"
        ));
        let facts = harness.ok("fdgs inspect --json f").json();
        assert_eq!(run.json(), facts);
        assert!(facts["kind"] == kind && facts["version"] == 3 && facts["proof"] == "slim");
        assert_eq!(facts["scoped"], if kind == "proof" { Value::Null } else { true.into() });
        assert_eq!(facts["statement"].is_string(), kind == "proof");
        assert!(facts.get("tag").is_none());
    }
}
