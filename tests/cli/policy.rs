//! What a verifier is told of the parameters that the tracer chose, and may demand of them.

use crate::harness::Harness;

#[test]
fn a_floor_on_security_holds_wherever_a_group_or_tracer_key_is_read() {
    let harness = Harness::signed();
    for command in [
        "tracer keygen --params toy --out t",
        "group init other --tracer t.pub",
        "member keygen $G --out dave",
        "key public $G dave.key --out again",
        "group join club dave.pub",
        "group revoke club bob.pub",
        "group publish club",
        "group export club --since 1 --out e2",
        "group list club",
        "group check club",
        "witness $G --roster e1.roster --member 0 --out w",
        "roster $G --roster e1.roster --update e2.update --out e2.roster",
        "sign $ALICE --out s m",
        "verify $E1 --signature s m",
        "trace $TRACER --signature s --out o m",
        "judge $E1 --signature s --opening o m",
        "deny $TRACER --signature s --member 1 --out d m",
        "judge-denial $E1 --signature s --denial d --member 1 m",
        "inspect club/group.pub",
        "inspect tracer.pub",
        "inspect club",
    ] {
        harness.refused(&format!("FDGS_MIN_SECURITY=17 fdgs {command}"), &["--min-security", "17"]);
        let stderr = harness.ok(&format!("fdgs {command} --min-security 16")).stderr;
        let warnings = stderr.matches("warning: parameter set toy is insecure");
        assert_eq!(warnings.count(), 1, "{command}");
    }
}

#[test]
fn a_weak_set_under_a_strong_name_is_seen_through() {
    let harness = Harness::empty();
    let set = include_str!("../../params/toy.toml").replace("\"toy\"", "\"lattice-256\"");
    harness.write("weak.toml", set.replace("security = 16", "security = 40"));
    let run = harness.ok("fdgs tracer keygen --params weak.toml --depth 2 --out tracer
        fdgs group init club --tracer tracer.pub; fdgs member keygen $G --out alice
        fdgs group join club alice.pub >&2; fdgs group publish club >&2
        fdgs group export club --out e1; echo hello > m
        fdgs witness $G --roster e1.roster --member 0 --out alice.witness
        fdgs sign $ALICE --out - m | fdgs verify $E1 --signature - --json m");
    let verdict = run.json();
    assert_eq!((&verdict["params"], &verdict["security"]), (&"lattice-256".into(), &40.into()));
    assert!(verdict["warning"].as_str().unwrap().contains("built-in"), "{verdict}");
    harness.refused("fdgs inspect club/group.pub --min-security 32", &["club/group.pub: "]);
}

#[test]
fn an_empty_variable_is_named() {
    let run = Harness::signed().run("FDGS_MIN_SECURITY= fdgs group list club").exits(2);
    assert!(run.stderr.contains("FDGS_MIN_SECURITY is set but empty"));
}

#[test]
fn inspecting_with_a_group_holds_every_kind_of_file_to_it() {
    let harness = Harness::signed();
    harness.ok("fdgs tracer keygen --params toy --out t; fdgs group init other --tracer t.pub");
    for file in ["m.sig", "alice.pub", "alice.key", "tracer.pub", "club", "- < e1.epoch"] {
        harness.ok(&format!("fdgs inspect $G {file}"));
        harness.refused(&format!("fdgs inspect --group other/group.pub {file}"), &["group"]);
    }
    let cut = harness.ok("head -c 100 e1.epoch | fdgs inspect -");
    assert!(cut.stderr.contains("damaged") && !cut.stdout.contains("root"));
}

#[test]
fn inspecting_with_a_group_checks_all_of_a_long_roster() {
    let harness = Harness::founded(11);
    harness.write("keys", harness.keys(1100).join("\n"));
    harness
        .ok("fdgs group join club keys; fdgs group publish club; fdgs group export club --out e1");
    assert_eq!(harness.ok("fdgs inspect $G --json e1.roster").json()["members"], 1100);
    harness.alter("e1.roster", "bad", |bytes| {
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
    });
    harness.refused("fdgs inspect $G bad", &["bad: "]);
}
