//! Which proof system a signer uses, and which a verifier accepts.

use crate::harness::Harness;

#[test]
fn a_system_that_is_not_accepted_is_invalid_in_a_signature_opening_or_denial() {
    let harness = Harness::signed();
    for (command, told) in [
        ("fdgs verify $E1", "valid"),
        ("fdgs trace $TRACER --proof slim --out o", "a slim opening of a stern signature"),
        ("fdgs judge $E1 --opening o", "a slim opening of a stern signature"),
        ("fdgs deny $TRACER --proof slim --member 1 --out d", "a slim denial of a stern signature"),
        ("fdgs judge-denial $E1 --denial d --member 1", "a slim denial of a stern signature"),
    ] {
        let command = format!("{command} --signature m.sig m");
        let run = harness.ok(&format!("FDGS_ACCEPT=compact {command} --accept slim,stern"));
        assert!((run.stdout + &run.stderr).contains(told), "{command}");
        let words = ["m.sig: ", "a stern proof, which is not accepted", "--accept"];
        harness.invalid(&format!("{command} --accept slim"), &words);
        harness.invalid(&format!("FDGS_ACCEPT=slim,compact {command}"), &words);
        let empty = harness.run(&format!("FDGS_ACCEPT= {command}")).exits(2);
        assert!(empty.stderr.contains("FDGS_ACCEPT is set but empty"));
        harness.run(&format!("{command} --accept ''")).exits(2);

        let stern_only = format!("{command} --accept stern");
        if command.contains("$TRACER") {
            harness.refused(&stern_only, &["slim proof is chosen", "--accept"]);
        } else if command.contains("judge") {
            harness.invalid(&stern_only, &["a slim proof, which is not accepted"]);
            let verdict = harness.ok(&format!("{command} --json")).json();
            assert_eq!([&verdict["proof"], &verdict["signature_proof"]], ["slim", "stern"]);
        }
    }
    let start = "head -c 60 m.sig | fdgs verify $E1 --accept slim --signature - --json m";
    assert_eq!(harness.run(start).exits(1).json()["code"], "proof-not-accepted");
}

#[test]
fn the_variable_chooses_the_proof_of_sign_alone() {
    let harness = Harness::signed();
    for (command, system) in [
        ("sign $ALICE", "compact"),
        ("sign $ALICE --scope poll", "compact"),
        ("sign $ALICE --proof slim", "slim"),
        ("trace $TRACER --signature m.sig", "stern"),
        ("deny $TRACER --signature m.sig --member 1", "stern"),
    ] {
        harness.ok(&format!("FDGS_PROOF=compact fdgs {command} --out f m"));
        assert_eq!(harness.ok("fdgs inspect --json f").json()["proof"], system, "{command}");
    }
    harness.ok("export FDGS_PROOF=none; fdgs verify $E1 --signature m.sig m
        fdgs bench toy --depth 1 --operation update --turns 1 --no-memory");
}

#[test]
fn slim_is_offered_where_no_proof_was_chosen_and_the_set_is_made_for_it() {
    let offers = |harness: &Harness, command: &str| {
        let run = harness.ok(&format!("{command} $ALICE --out s m"));
        run.stderr.lines().filter(|line| line.contains("--proof slim")).count()
    };
    assert_eq!(offers(&Harness::signed(), "fdgs sign"), 0);
    let harness = Harness::alone("lp-toy");
    assert_eq!(offers(&harness, "fdgs sign"), 1);
    assert_eq!(harness.ok("fdgs inspect --json s").json()["proof"], "stern");
    for chosen in ["fdgs sign --proof stern", "FDGS_PROOF=stern fdgs sign", "fdgs sign --scope a"] {
        assert_eq!(offers(&harness, chosen), 0, "{chosen}");
    }
}
