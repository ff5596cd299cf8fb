//! Exit status 1 means that a signature, opening or denial is not valid, and nothing else does.

use fdgs::ProofSystem;
use serde_json::{Value, json};

use crate::harness::Harness;

const VERIFY: &str = "fdgs verify $E1 --signature m.sig m";
const TRACE: &str = "fdgs trace $TRACER --signature m.sig --out out m";
const DENY: &str = "fdgs deny $TRACER --signature m.sig --member bob.pub --out out m";
const JUDGE: &str = "fdgs judge $E1 --signature m.sig --opening m.opening m";
const JUDGE_DENIAL: &str =
    "fdgs judge-denial $E1 --signature m.sig --denial m.denial --member bob.pub m";

fn judged() -> Harness {
    let harness = Harness::signed();
    harness.ok(&TRACE.replace("out m", "m.opening m"));
    harness.ok(&DENY.replace("out m", "m.denial m"));
    harness
}

#[test]
fn any_damage_to_a_proof_is_status_1_and_a_missing_one_status_2() {
    let harness = judged();
    let damages: [fn(&mut Vec<u8>); 7] = [
        Vec::clear,
        |bytes| _ = bytes.pop(),
        |bytes| bytes.push(0),
        |bytes| bytes[4] = 6,
        |bytes| bytes[5] = 2,
        |bytes| bytes[6] ^= 1,
        |bytes| *bytes.iter_mut().nth_back(40).unwrap() ^= 1,
    ];
    for (file, commands) in [
        ("m.sig", &[VERIFY, TRACE, DENY, JUDGE, JUDGE_DENIAL][..]),
        ("m.opening", &[JUDGE]),
        ("m.denial", &[JUDGE_DENIAL]),
    ] {
        for command in commands {
            for damage in damages {
                harness.alter(file, "bad", damage);
                harness.invalid(&command.replace(file, "bad"), &["bad: ", "is not valid"]);
            }
            harness.refused(&command.replace(file, "absent"), &["cannot read absent"]);
            harness.refused(&command.replace(file, "club"), &["cannot read club", "not a folder"]);
        }
    }
    assert!(!harness.path("out").exists());
}

#[test]
fn a_proof_holds_only_for_its_message_epoch_signature_and_member() {
    let harness = judged();
    harness.ok(
        "fdgs group join club carol.pub; fdgs group publish club; fdgs group export club --out e2
        fdgs sign $ALICE --out second.sig m; echo other > n",
    );
    harness.invalid("fdgs verify $E1 --signature m.sig n", &["m.sig: ", "byte for byte"]);
    let wrong_epoch = ["m.sig: ", "made for epoch 1, not for epoch 2", "--epoch 1"];
    harness.invalid(&format!("{VERIFY} --epoch e2.epoch").replace("$E1", "$G"), &wrong_epoch);
    harness
        .invalid(&TRACE.replace("$TRACER", "$G --key tracer.key --roster e2.roster"), &wrong_epoch);
    harness.invalid(&JUDGE.replace("m.sig", "second.sig"), &["m.opening: "]);
    harness.invalid(&JUDGE_DENIAL.replace("m.sig", "second.sig"), &["m.denial: "]);
    harness.invalid(&JUDGE.replace("m.opening", "m.denial"), &["expected an opening"]);
    harness.ok(&format!("{JUDGE_DENIAL} --roster e1.roster"));
    harness.refused(&format!("{JUDGE_DENIAL} --roster e2.roster"), &["e2.roster: ", "--epoch 1"]);
    for (command, code) in [
        (format!("{JUDGE} --member 1"), "wrong-member"),
        (JUDGE_DENIAL.replace("bob.pub", "0"), "wrong-member"),
        (VERIFY.replace("m.sig m", "m.sig n"), "forged"),
        (VERIFY.replace("$E1", "$G --epoch e2.epoch"), "stale-epoch"),
    ] {
        assert_eq!(harness.run(&format!("{command} --json")).exits(1).json()["code"], code);
    }
    for member in ["bob.pub", "1"] {
        harness.invalid(&format!("{JUDGE} --member {member}"), &["m.opening: ", "another member"]);
    }
    for member in ["alice.pub", "0"] {
        harness
            .invalid(&JUDGE_DENIAL.replace("bob.pub", member), &["m.denial: ", "another member"]);
    }
}

#[test]
fn verdicts_come_as_json_too() {
    let harness = judged();
    let inspected = harness.ok("fdgs inspect --json club/group.pub");
    let warning = inspected.stderr.trim_end().strip_prefix("warning: ").unwrap();
    let with_common = |mut verdict: Value, valid: bool| {
        (verdict["valid"], verdict["epoch"]) = (valid.into(), 1.into());
        (verdict["params"], verdict["security"]) = ("toy".into(), 16.into());
        (verdict["group"], verdict["warning"]) = (inspected.json()["group"].take(), warning.into());
        verdict
    };
    let id = harness.ok(&format!("{VERIFY} --json")).json()["id"].take();
    assert_eq!(id.as_str().map(str::len), Some(64));
    let about = |index: u32, key| json!({ "index": index, "key": harness.line(key), "signature_proof": "stern" });
    for (command, mut own) in
        [(VERIFY, json!({})), (JUDGE, about(0, "alice.pub")), (JUDGE_DENIAL, about(1, "bob.pub"))]
    {
        (own["proof"], own["id"], own["tag"]) = ("stern".into(), id.clone(), Value::Null);
        assert_eq!(harness.ok(&format!("{command} --json")).json(), with_common(own, true));

        let run =
            harness.run(&format!("{} --json", command.replace("m.sig", "/dev/null"))).exits(1);
        let reason = "/dev/null: the signature is not valid: it is cut short";
        assert_eq!(
            run.json(),
            with_common(json!({ "code": "malformed", "reason": reason }), false)
        );
    }
}

#[test]
fn every_proof_system_serves_and_blames_the_message_as_well_as_damage() {
    let harness = Harness::signed();
    for system in ProofSystem::ALL.iter().map(|system| system.name()) {
        harness.ok(&format!(
            "fdgs sign $ALICE --proof {system} --out m.sig m; {VERIFY}
             {TRACE}; mv out m.opening; {JUDGE}; {DENY}; mv out m.denial; {JUDGE_DENIAL}"
        ));
        assert_eq!(harness.ok("fdgs inspect --json m.denial").json()["proof"], system);
        for other in 0..6 {
            let verify = format!("echo {other} | fdgs verify $E1 --signature m.sig -");
            harness.invalid(&verify, &["another message", "byte for byte", "fresh copy"]);
        }
    }
}
