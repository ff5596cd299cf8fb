//! Epochs that expire, and windows of them.

use std::io::Write;
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use fdgs::{Epoch, GroupKey, MemberKey, ProofSystem, Store, SysRng, Validity, Witness};
use humantime::{format_rfc3339_seconds, parse_rfc3339};
use serde_json::Value;

use crate::harness::Harness;

const HOUR: Duration = Duration::from_secs(3600);

fn time(value: &Value) -> SystemTime {
    parse_rfc3339(value.as_str().unwrap()).unwrap()
}

/// Has Alice sign `m` as `s`, with her clock at `time`. Returns her group.
fn sign_at(harness: &Harness, time: SystemTime) -> GroupKey {
    let group = GroupKey::read(&harness.read("club/group.pub")[..]).unwrap();
    let key = MemberKey::read(&group, &harness.read("alice.key")[..]).unwrap();
    let witness = Witness::read(&group, &harness.read("alice.witness")[..]).unwrap();
    let (message, mut signature) = (harness.read("m"), Vec::new());
    key.sign_at(&witness, &message[..], ProofSystem::Stern, time, &mut signature, &mut SysRng)
        .unwrap();
    harness.write("s", signature);
    group
}

#[test]
fn a_dated_epoch_holds_for_its_span_and_the_skew() {
    let harness = Harness::signed();
    let start = SystemTime::now() - Duration::from_secs(1);
    let run = harness.ok("fdgs group publish club --valid-for 36h; fdgs group export club --out e2
        fdgs witness $G --roster e2.roster --member 0 --out alice.witness
        fdgs sign $ALICE --out s m");
    assert_eq!(run.stdout, "2\n");
    let facts = harness.ok("fdgs inspect --json e2.epoch").json();
    let (issued, expires) = (time(&facts["issued"]), time(&facts["expires"]));
    assert!((start..SystemTime::now()).contains(&issued) && expires == issued + 36 * HOUR);

    let verify = "fdgs verify $G --epoch e2.epoch --signature s m";
    for command in ["fdgs inspect club", "fdgs inspect alice.witness", verify] {
        assert_eq!(harness.ok(&format!("{command} --json")).json()["expires"], facts["expires"]);
    }
    let at = |time| format!("{verify} --at {}", format_rfc3339_seconds(time));
    let (within, beyond) = (Validity::SKEW / 2, Validity::SKEW * 2);
    harness.ok(&format!("{}; {}", at(issued - within), at(expires + within)));
    harness.invalid(&at(expires + beyond), &["s: ", "expired", facts["expires"].as_str().unwrap()]);
    harness.invalid(&at(issued - beyond), &["s: ", "not yet valid", "clock"]);
    // The same digits, in a zone where they mean two hours earlier.
    harness.ok(&at(expires + HOUR).replace('Z', "+02:00"));
    for early in ["1969-01-01T00:00:00Z", "0000-01-01T00:00:00Z"] {
        harness.invalid(&format!("{verify} --at {early}"), &["not yet valid"]);
    }

    let undated = harness.ok("fdgs verify $E1 --signature m.sig --at 2999-01-01T00:00:00Z m");
    assert!(undated.stderr.contains("has no dates"));
    harness.ok(&format!("{verify} --dated"));
    for more in ["", "--epoch e2.epoch", "--at 2999-01-01T00:00:00Z"] {
        let dated = format!("fdgs verify $E1 --signature m.sig --dated {more} m");
        harness.invalid(&dated, &["m.sig: ", "has no dates", "--valid-for"]);
        assert_eq!(harness.run(&format!("{dated} --json")).json()["code"], "undated-epoch");
    }
    let lapse = harness.ok("fdgs group revoke club 1; fdgs group publish club");
    assert!(lapse.stderr.contains("never expires"));
}

#[test]
fn publishing_tells_its_dates_and_warns_of_months_and_of_a_slow_clock() {
    let harness = Harness::founded(1);
    let publish = |span: &str| harness.ok(&format!("fdgs group publish club --valid-for '{span}'"));
    for (span, months) in
        [("90m", false), ("90M", true), ("1d 2months", true), ("1M2h", true), ("5min 1ms", false)]
    {
        let (told, facts) = (publish(span).stderr, harness.ok("fdgs inspect club --json").json());
        let [issued, expires] = ["issued", "expires"].map(|key| facts[key].as_str().unwrap());
        assert!(told.contains(&format!("{issued} to {expires}")), "{told}");
        assert_eq!((told.contains("in months"), told.contains("clock")), (months, false), "{told}");
    }
    let tomorrow = Validity::new(SystemTime::now() + 24 * HOUR, HOUR).unwrap();
    Store::open(harness.path("club")).unwrap().publish_dated(tomorrow).unwrap();
    let run = publish("1h");
    assert!(run.stdout == "7\n" && run.stderr.contains("clock is behind"), "{}", run.stderr);
}

#[test]
fn an_expired_epoch_stops_signers_and_verifiers_but_not_judges() {
    let harness = Harness::signed();
    let yesterday = SystemTime::now() - 24 * HOUR;
    let mut store = Store::open(harness.path("club")).unwrap();
    store.publish_dated(Validity::new(yesterday, HOUR).unwrap()).unwrap();
    drop(store);
    let run = harness.ok("cp e1.roster old.roster; fdgs group export club --out e1
        fdgs witness $G --roster e1.roster --member 0 --out alice.witness
        fdgs witness $G --roster old.roster --witness alice.witness --out old.witness");
    assert!(run.stderr.contains("cannot sign") && run.stderr.contains("back from epoch 2"));
    // It is refused before the message is opened.
    harness.refused(
        "fdgs sign $ALICE --out s absent",
        &["alice.witness: ", "expired", "fdgs witness"],
    );

    let group = sign_at(&harness, yesterday);
    harness.invalid("fdgs verify $E1 --signature s m", &["s: ", "expired", "--at"]);
    harness.ok(
        "fdgs trace $TRACER --signature s --out o m; fdgs judge $E1 --signature s --opening o m
        fdgs deny $TRACER --signature s --member 1 --out d m
        fdgs judge-denial $E1 --signature s --denial d --member 1 --roster e1.roster m",
    );

    let root = Epoch::read(&group, &harness.read("e1.epoch")[..]).unwrap().root().to_vec();
    let root: String = root.iter().map(|byte| format!("{byte:02x}")).collect();
    for file in ["e1.epoch", "$G e1.epoch", "$G e1.roster", "$G alice.witness"] {
        assert_eq!(harness.ok(&format!("fdgs inspect --json {file}")).json()["root"], root);
    }
}

/// However slow the machine is, each input ends after the epoch has.
#[test]
fn an_input_that_stalls_until_the_epoch_has_expired_is_not_valid() {
    let harness = Harness::signed();
    let end = SystemTime::now() + Duration::from_secs(3);
    let validity = Validity::new(end - Validity::SKEW - HOUR, HOUR).unwrap();
    Store::open(harness.path("club")).unwrap().publish_dated(validity).unwrap();
    harness.ok("fdgs group export club --out e2
        fdgs witness $G --roster e2.roster --member 0 --out alice.witness");
    sign_at(&harness, validity.issued());
    harness.ok("fdgs armor s --out s.txt");

    let stalled = [
        ("--signature - m", "s", 0),
        ("--signature - m", "s", 100),
        ("--signature - --epoch e1.epoch --dated --accept stern m", "s", 0),
        ("--signature - m", "s.txt", 100),
        ("--signature s -", "m", 0),
    ]
    .map(|(arguments, file, held_back)| {
        let script = format!("fdgs verify $G --epoch e2.epoch --json {arguments}");
        let mut shell = harness.command("sh");
        shell.args(["-c", &script]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let (mut child, mut start) =
            (shell.stderr(Stdio::null()).spawn().unwrap(), harness.read(file));
        let rest = start.split_off(start.len() - held_back);
        // A verifier that starts after the expiry reads no further.
        let _ = child.stdin.as_mut().unwrap().write_all(&start);
        (script, child, rest)
    });
    let end = validity.expires() + Validity::SKEW;
    std::thread::sleep(end.duration_since(SystemTime::now()).unwrap_or_default());
    for (script, mut child, rest) in stalled {
        let _ = child.stdin.as_mut().unwrap().write_all(&rest);
        let output = child.wait_with_output().unwrap();
        let verdict: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(output.status.code() == Some(1) && verdict["code"] == "expired", "{script}");
    }
}

#[test]
fn a_signature_picks_its_epoch_from_a_window() {
    let harness = Harness::signed();
    harness.ok("cp -R club rival; fdgs group revoke rival 0; fdgs group publish rival
        fdgs group export rival --out rival
        for n in 2 3; do fdgs group publish club --valid-for 1d; fdgs group export club --out e$n; done
        fdgs witness $G --roster e3.roster --member 0 --out alice.witness
        fdgs sign $ALICE --out s m");
    let all = "fdgs verify $E1 --epoch e3.epoch --epoch e2.epoch --epoch e1.epoch --json m";
    for (signature, epoch) in [("m.sig", 1), ("- < s", 3)] {
        assert_eq!(harness.ok(&format!("{all} --signature {signature}")).json()["epoch"], epoch);
    }
    let recent = "fdgs verify $G --epoch e2.epoch --epoch e3.epoch --signature m.sig m";
    harness.invalid(recent, &["m.sig: ", "epoch 1", "--epoch 1"]);
    assert_eq!(harness.run(&format!("{recent} --json")).exits(1).json()["epoch"], Value::Null);
    harness.refused(&format!("{recent} --epoch rival.epoch"), &["trust neither"]);
}
