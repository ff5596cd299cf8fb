//! A restored backup of the group's folder.

use serde_json::{Value, json};

use crate::harness::Harness;

/// `old` is a copy from epoch 1. In epoch 2, index 2 comes and goes and Carol joins, and in epoch 3
/// she leaves.
fn lived() -> Harness {
    let harness = Harness::signed();
    harness.ok("cp -R club old; fdgs member keygen $G --out dave
        fdgs group join club dave.pub carol.pub; fdgs group revoke club 2; fdgs group publish club
        fdgs group export club --out e2 --armor
        fdgs group revoke club carol.pub; fdgs group publish club --valid-for 1h
        fdgs group export club --out e3; fdgs group export club --since 2 --out e3");
    harness
}

#[test]
fn a_backup_is_found_to_be_behind_and_catches_up() {
    let harness = lived();
    harness.ok("fdgs group check old --epoch e1.epoch --epoch e1.roster");
    let check = "fdgs group check old --epoch e3.epoch";
    harness.refused(check, &["e3.epoch: ", "ends at epoch 1", "catch-up"]);
    harness.refused("fdgs group catch-up old e3.roster", &["old: ", "missing for epoch 2"]);

    let run = harness.ok("cat e3.update | fdgs group catch-up old - e2.roster e2.epoch");
    assert_eq!(run.stdout, "3\n");
    assert!(run.stderr.contains("index 2 joined and left") && run.stderr.contains("cannot be rec"));
    harness.ok(&format!(
        "{check}; fdgs group catch-up old e3.update; fdgs group export old --out again
        cmp again.epoch e3.epoch; cmp again.roster e3.roster"
    ));
    harness.refused("fdgs group join old carol.pub", &["already registered"]);
    assert_eq!(
        harness.ok("fdgs group list old --json").json()[2],
        json!({ "index": 2, "status": "revoked", "joined": 2, "revoked": 2, "key": Value::Null })
    );
    assert_eq!(harness.ok("fdgs group join old dave.pub").stdout, "4\n");
}

#[test]
fn a_file_that_does_not_fit_is_named_and_changes_nothing() {
    let harness = lived();
    harness.ok("cp -R old rival; fdgs group revoke rival 0; fdgs group publish rival
        fdgs group init other --tracer tracer.pub; fdgs group publish other --valid-for 1h
        fdgs group export other --out other");
    harness.alter("e3.update", "damaged", |bytes| *bytes.last_mut().unwrap() ^= 1);
    for (file, words) in [
        ("damaged", "checksum is wrong"),
        ("other.roster", "belongs to group"),
        ("alice.witness", "no epoch, roster or update"),
    ] {
        harness.refused(&format!("fdgs group catch-up old e2.roster {file}"), &[file, words]);
    }
    assert_eq!(harness.ok("fdgs inspect old --json").json()["epoch"], 1);
    for command in ["check rival --epoch", "catch-up rival e3.roster"] {
        let command = format!("fdgs group {command} e2.epoch");
        harness.refused(&command, &["e2.epoch: ", "two different epochs", "restore"]);
    }
    harness.refused("fdgs group catch-up rival e3.roster", &["e3.roster: ", "does not follow"]);
    harness.refused("fdgs group catch-up absent e3.roster", &["absent/group.pub"]);
}

#[test]
fn neither_command_needs_the_passphrase() {
    lived().ok("echo secret > phrase
        fdgs key passphrase old/manager.key --new-passphrase-file phrase
        fdgs group catch-up old e2.roster e3.update; fdgs group check old --epoch e3.epoch");
}
