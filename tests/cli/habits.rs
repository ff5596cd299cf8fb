//! What is expected of any command-line tool.

use std::fs::File;
use std::io;

use crate::harness::{FDGS, Harness};

const COMMANDS: [&str; 26] = [
    "",
    "tracer",
    "tracer keygen",
    "member",
    "member keygen",
    "group",
    "group init",
    "group join",
    "group revoke",
    "group publish",
    "group export",
    "group list",
    "group check",
    "key",
    "key passphrase",
    "key public",
    "armor",
    "roster",
    "witness",
    "sign",
    "verify",
    "trace",
    "judge",
    "deny",
    "judge-denial",
    "inspect",
];

#[test]
fn messages_and_proofs_go_through_pipes() {
    let harness = Harness::signed();
    let run = harness.ok("fdgs sign $ALICE --out - m | fdgs verify $E1 --signature - m
        cat m | fdgs sign $ALICE --proof compact --out s -
        cat m | fdgs verify $E1 --signature s -
        cat s | fdgs trace $TRACER --signature - --out - m | fdgs judge $E1 --signature s --opening - m
        fdgs deny $TRACER --signature s --member 1 --out /dev/stdout m |
            fdgs judge-denial $E1 --signature s --denial - --member 1 m
        fdgs witness $G --roster e1.roster --member 0 --out - | cmp - alice.witness");
    assert_eq!(run.stdout.matches("valid: ").count(), 4);
    assert!(run.stderr.contains("signed by member 0"));
    harness.refused("fdgs verify $E1 --signature - - < m.sig", &["standard input", "two inputs"]);
}

#[test]
fn a_message_may_be_empty_or_larger_than_memory() {
    let harness = Harness::signed();
    harness.ok("fdgs sign $ALICE --out s /dev/null; fdgs verify $E1 --signature s - < /dev/null");
    File::create(harness.path("huge")).unwrap().set_len(96 << 20).unwrap();
    harness.ok("ulimit -d 32768; export FDGS_THREADS=1
        fdgs sign $ALICE --out s huge; cat huge | fdgs verify $E1 --signature s -");
    harness.invalid("echo >> huge; fdgs verify $E1 --signature s huge", &["s: "]);
}

#[test]
fn a_closed_pipe_is_no_panic_and_changes_no_verdict() {
    let harness = Harness::signed();
    for (command, status) in [
        ("--help", 0),
        ("completions bash", 0),
        ("group list club", 0),
        ("group join club carol.pub", 0),
        ("inspect m.sig", 0),
        ("verify $E1 --signature m.sig m", 0),
        ("verify $E1 --signature m --json m", 1),
        ("sign $ALICE --out - m", 2),
        ("inspect absent", 2),
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let mut shell = harness.command("sh");
        shell.args(["-c", &format!("{FDGS} {command}")]);
        let found = shell.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(found.code(), Some(status), "{command}");
    }
}

#[test]
fn progress_shows_on_a_terminal_only_and_binary_never() {
    let harness = Harness::signed();
    let piped = harness.ok("sleep 0.3 | fdgs sign $ALICE --out s -");
    assert!(
        piped.stdout.is_empty() && piped.stderr.lines().all(|line| line.starts_with("warning: "))
    );

    if harness.can("make a terminal", "script -qec true /dev/null") {
        let on_terminal =
            |line| harness.run(&format!("SHELL=sh TERM=xterm script -qfec '{line}' screen"));
        // The message does not end until the bar has been seen.
        let sign = "for _ in $(seq 400); do grep -q hashin[g] screen && break; sleep 0.05; done |
            fdgs sign $ALICE --out s -";
        assert!(on_terminal(sign).exits(0).stdout.contains("hashing the message"));
        let binary = on_terminal("fdgs sign $ALICE --out - m").exits(2).stdout;
        assert!(binary.contains("would go to a terminal") && !binary.contains("FDGS"));
        let text = on_terminal("fdgs sign $ALICE --armor --out - m").exits(0).stdout;
        assert!(text.contains("-----END FDGS V1 SIGNATURE-----"));
    }
}

#[test]
fn every_help_has_an_example_with_real_flags() {
    let harness = Harness::empty();
    for command in COMMANDS.iter().chain(&["completions"]) {
        let help = harness.ok(&format!("fdgs {command} --help")).stdout;
        let (usage, example) = help.split_once("Example").expect(command);
        assert!(example.contains(&format!("fdgs {command}")), "{command}");
        if !usage.contains("Commands:") {
            let mut flags = example.split_whitespace().filter(|word| word.starts_with("--"));
            assert!(flags.all(|flag| usage.contains(flag)), "{command}");
        }
    }
}

#[test]
fn completions_know_every_command() {
    let harness = Harness::empty();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = harness.ok(&format!("fdgs completions {shell}")).stdout;
        let mut words = COMMANDS.iter().flat_map(|command| command.split(' '));
        assert!(words.all(|word| script.contains(word)), "{shell}");
    }
}

#[test]
fn back_ends_and_thread_counts_agree() {
    let run = Harness::signed().ok("fdgs sign $ALICE --backend scalar --threads 1 --out s m
        fdgs --threads 3 --backend auto verify $E1 --signature s m
        FDGS_BACKEND=scalar FDGS_THREADS=1 fdgs verify $E1 --signature m.sig m
        fdgs group export club --backend scalar --out e; cmp e.roster e1.roster");
    assert_eq!(run.stdout.matches("valid: ").count(), 2);
}
