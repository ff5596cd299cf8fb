//! Outputs appear whole or not at all, and never take the place of what cannot be made again.

use std::io::Write;
use std::process::Stdio;

use crate::harness::{FDGS, Harness};

#[test]
fn secret_keys_are_private_whatever_the_umask() {
    let harness = Harness::empty();
    harness.ok("umask 0; fdgs tracer keygen --params toy --depth 1 --out tracer
        fdgs group init club --tracer tracer.pub; fdgs member keygen $G --out j.doe");
    let mode = |name| harness.mode(name);
    assert_eq!(["tracer.key", "club/manager.key", "j.doe.key"].map(mode), [0o600; 3]);
    assert_eq!(["tracer.pub", "club/group.pub", "j.doe.pub"].map(mode), [0o666; 3]);
}

#[test]
fn a_replaced_file_keeps_its_mode() {
    let harness = Harness::signed();
    harness.ok("chmod 600 m.sig; chmod 664 e1.epoch
        umask 022; fdgs sign $ALICE --out m.sig m; fdgs group export club --out e1");
    assert_eq!([harness.mode("m.sig"), harness.mode("e1.epoch")], [0o600, 0o664]);
}

#[test]
fn keys_the_store_and_inputs_are_never_overwritten() {
    let harness = Harness::signed();
    harness.ok("ln -s alice.key link; ln -s tracer.key trap.roster; rm bob.pub");
    let contents = || harness.ok("cksum *.key *.pub club/* m e1.* alice.witness").stdout;
    let before = (harness.names(), contents());
    harness.refused(
        "fdgs tracer keygen --params toy --out tracer",
        &["tracer.key", "never overwrites"],
    );
    harness.refused("fdgs member keygen $G --out bob", &["bob.key", "never overwrites"]);
    for target in ["bob.key", "link", "carol.pub", "club/manager.key", "club/store.redb"] {
        harness
            .refused(&format!("fdgs sign $ALICE --out {target} m"), &[target, "never overwrites"]);
    }
    for target in ["m", "alice.witness"] {
        harness.refused(&format!("fdgs sign $ALICE --out {target} m"), &[target, "both an input"]);
    }
    harness.refused("fdgs member keygen $G --out -", &["cannot name two files"]);
    harness.refused("fdgs sign $ALICE --out nowhere/s m", &["cannot write nowhere/s"]);
    assert_eq!((harness.names(), contents()), before);

    harness.refused("fdgs group export club --out trap", &["trap.roster", "never overwrites"]);
    assert_eq!(harness.names(), before.0);
}

#[test]
fn a_failed_write_leaves_what_was_there() {
    let harness = Harness::signed();
    let before = (harness.names(), harness.read("m.sig"));
    for (blocks, command) in [
        (1, "sign $ALICE --out m.sig m"),
        (1, "trace $TRACER --signature m.sig --out m.opening m"),
        (1, "tracer keygen --params toy --out new"),
        (0, "member keygen $G --out new"),
        (1, "group init new --tracer tracer.pub"),
    ] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; fdgs {command}");
        harness.refused(&script, &["too large", "make room"]);
    }
    assert_eq!((harness.names(), harness.read("m.sig")), before);

    harness.ok("fdgs sign $ALICE --out m.sig m; fdgs verify $E1 --signature m.sig m");
    assert_ne!(harness.read("m.sig"), before.1);
}

#[test]
fn a_killed_signer_leaves_no_signature() {
    let harness = Harness::signed();
    let before = harness.names();
    let arguments = "sign --group club/group.pub --key alice.key --witness alice.witness --out s -";
    let mut signer = harness.command(FDGS);
    signer.args(arguments.split(' ')).stdin(Stdio::piped()).stderr(Stdio::null());
    let mut signer = signer.spawn().unwrap();
    // More than a pipe holds, so the signer has begun to read, and has started its output before.
    signer.stdin.as_mut().unwrap().write_all(&vec![0; 4 << 20]).unwrap();
    signer.kill().unwrap();
    signer.wait().unwrap();
    assert_eq!(harness.names(), before);
}
