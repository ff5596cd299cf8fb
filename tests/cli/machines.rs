//! File systems that lack something, and too little memory.

use crate::harness::Harness;

/// Runs `fdgs` with these system calls failing.
fn failing(faults: &[&str], command: &str) -> String {
    let faults: String = faults.iter().map(|fault| format!(" -e inject={fault}")).collect();
    format!("strace -o /dev/null{faults} fdgs {command}")
}

#[test]
fn keys_are_made_where_there_are_no_hard_links() {
    let harness = Harness::founded(2);
    if !harness.can_inject() {
        return;
    }
    let exfat = ["/^link:error=EPERM", "renameat2:error=EINVAL:when=1..2"];
    harness.ok(&failing(&exfat, "member keygen $G --out alice"));
    harness.ok("fdgs key public $G alice.key --out - | cmp - alice.pub");
    assert!(harness.mode("alice.key") == 0o600 && !harness.names().contains(".fdgs-"));
}

#[test]
fn work_that_is_done_is_called_done_though_its_folder_cannot_be_synced() {
    let harness = Harness::founded(2);
    if !harness.can_inject() {
        return;
    }
    for command in ["member keygen $G --out alice", "group init other --tracer tracer.pub"] {
        // Only calls on the folder itself fail.
        let run = harness
            .ok(&format!("strace -o /dev/null -P $PWD -e inject=fsync:error=EIO fdgs {command}"));
        assert!(run.stderr.contains("the work is done, but"), "{}", run.stderr);
    }
    harness.ok("fdgs group join club alice.pub; fdgs group check other");
}

#[test]
fn an_output_whose_close_fails_gets_no_name() {
    let harness = Harness::signed();
    if !harness.can_inject() {
        return;
    }
    let (command, before) = ("sign $ALICE --out m.sig m", harness.read("m.sig"));
    let calls =
        harness.ok(&format!("strace -o calls -e trace=close,linkat fdgs {command}; cat calls"));
    let last = calls.stdout.lines().take_while(|call| call.starts_with("close")).count();
    harness.write("m.sig", &before);
    let fault = format!("close:error=EDQUOT:when={last}");
    harness.refused(&failing(&[&fault], command), &["cannot write m.sig", "make room"]);
    assert_eq!(harness.read("m.sig"), before);
}

#[test]
fn a_secret_key_that_others_can_read_draws_a_warning() {
    let harness = Harness::signed();
    for (key, command) in [
        ("alice.key", "fdgs sign $ALICE --out s m"),
        ("tracer.key", "fdgs trace $TRACER --signature m.sig --out o m"),
        ("club/manager.key", "fdgs group export club --out e"),
    ] {
        let warning = format!("others can read the secret key {key} (mode 0640)");
        assert!(!harness.ok(command).stderr.contains("others can read"));
        assert!(harness.ok(&format!("chmod 640 {key}; {command}")).stderr.contains(&warning));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_memory_is_status_2_and_says_how_much_was_needed() {
    let harness = Harness::signed();
    harness.ok("echo x > pw");
    for command in [
        "ulimit -v 300000; fdgs demo --params paper --depth 2",
        "ulimit -d 32768; fdgs member keygen $G --out new --passphrase-file pw",
    ] {
        let stderr = harness.run(&format!("export FDGS_THREADS=2; {command}")).exits(2).stderr;
        assert!(stderr.contains("out of memory: ") && stderr.contains("needed"), "{stderr}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_verifier_short_of_memory_gives_no_verdict_and_does_not_crash() {
    let harness = Harness::alone("lattice-128");
    harness.ok("fdgs sign $ALICE --out m.sig m");
    let verify = "fdgs verify $E1 --signature m.sig --threads 2 m";
    let runs = (1..40).map(|step| harness.run(&format!("ulimit -d {}; {verify}", 6000 * step)));
    let refusals: Vec<_> = runs.take_while(|run| run.status != Some(0)).collect();
    assert!((3..39).contains(&refusals.len()), "{}", refusals.len());
    for run in refusals {
        assert!(run.exits(2).stderr.contains("out of memory: "));
    }
}

/// A prover that asked the allocator for a few megabytes, used or not, would fail here.
#[cfg(target_os = "linux")]
#[test]
fn a_slim_prover_fits_under_a_cap_that_holds_what_it_uses() {
    Harness::alone("lp-toy").ok("export FDGS_THREADS=1; ulimit -d 4000
        fdgs sign $ALICE --proof slim --out s m
        fdgs trace $TRACER --signature s --out o m");
}
