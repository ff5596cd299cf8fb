//! Secret keys under a passphrase.

use std::io::{Read, Write};
use std::process::Stdio;

use fdgs::{Passphrase, SysRng};

use crate::harness::{FDGS, Harness};

#[test]
fn every_secret_key_is_made_and_used_under_a_passphrase() {
    let harness = Harness::empty();
    harness.write("pw", "sésame, ouvre-toi\n");
    harness.write("notepad", "\u{feff}sésame, ouvre-toi\r\nand a note\r\n");
    harness.ok("P='--passphrase-file pw'; echo hello > m
        fdgs tracer keygen --params toy --depth 2 --out tracer $P
        FDGS_PASSPHRASE_FILE=pw fdgs group init club --tracer tracer.pub
        fdgs member keygen $G --out alice --passphrase-file - < pw
        fdgs group join club alice.pub; fdgs group list club; fdgs group check club
        fdgs group publish club $P; fdgs group export club --out e1 $P
        fdgs witness $G --roster e1.roster --member 0 --out alice.witness
        fdgs sign $ALICE --out m.sig m --passphrase-file notepad
        FDGS_PASSPHRASE_FILE=pw fdgs trace $TRACER --signature m.sig --out o m
        for name in alice tracer; do fdgs key public $G $name.key --out - $P | cmp - $name.pub; done");
    for file in ["tracer.key", "alice.key", "club/manager.key", "club"] {
        assert_eq!(harness.ok(&format!("fdgs inspect --json {file}")).json()["sealed"], true);
    }

    harness.write("wrong", "sesame\n");
    let has_setsid = harness.can("leave the terminal", "setsid -w true");
    for (key, command) in [
        ("alice.key", "fdgs sign $ALICE --out new m"),
        ("tracer.key", "fdgs trace $TRACER --signature m.sig --out new m"),
        ("club", "fdgs group publish club --valid-for 1h"),
    ] {
        harness
            .refused(&format!("{command} --passphrase-file wrong"), &[key, "passphrase is wrong"]);
        if has_setsid {
            harness
                .refused(&format!("setsid -w {command}"), &[key, "is sealed", "--passphrase-file"]);
        }
    }
    assert_eq!(harness.ok("fdgs inspect --json club").json()["epoch"], 1);
    harness.refused("fdgs sign $ALICE --passphrase-file pw --out pw m", &["pw: ", "both an input"]);
    harness.alter("alice.key", "alice.key", |bytes| bytes[60] ^= 1);
    harness
        .refused("fdgs sign $ALICE --passphrase-file pw --out new m", &["alice.key: ", "damaged"]);
}

#[test]
fn a_passphrase_is_set_changed_and_removed() {
    let harness = Harness::signed();
    harness.ok("echo one > one; echo two > two; ln -s alice.key link; chmod 400 alice.key");
    let plain = harness.read("alice.key");
    harness.ok("fdgs key passphrase link --passphrase-file one");
    let sealed = harness.read("alice.key");
    assert_ne!(sealed, plain);

    harness.write("utf16", b"t\0w\0o\0");
    harness.write("tab", "a\tb");
    harness.write("long", "x".repeat(2000));
    for (arguments, words) in [
        ("--passphrase-file two --remove", ["link: ", "passphrase is wrong"]),
        ("--passphrase-file one --new-passphrase-file /dev/null", ["/dev/null: ", "empty"]),
        ("--passphrase-file one --new-passphrase-file tab", ["tab: ", "control character"]),
        ("--passphrase-file utf16 --remove", ["utf16: ", "UTF-8"]),
        ("--passphrase-file long --remove", ["long: ", "1024 bytes"]),
    ] {
        harness.refused(&format!("fdgs key passphrase link {arguments}"), &words);
    }
    harness.refused("fdgs key passphrase alice.pub --remove", &["alice.pub: ", "no secret key"]);
    harness.refused("fdgs key passphrase - --remove < bob.key", &["file on disk"]);
    assert_eq!(harness.read("alice.key"), sealed);

    harness.ok("fdgs key passphrase $G link --passphrase-file one --new-passphrase-file two
        fdgs key passphrase link --passphrase-file two --remove; test -L link
        fdgs key passphrase club --new-passphrase-file one");
    assert_eq!((harness.read("alice.key"), harness.mode("alice.key")), (plain, 0o400));
    assert_eq!(harness.ok("fdgs inspect --json club").json()["sealed"], true);
}

#[test]
fn no_kill_and_no_failure_loses_a_key_whose_passphrase_changes() {
    let harness = Harness::signed();
    if !harness.can_inject() {
        return;
    }
    harness.ok("echo one > pw; cp alice.key plain");
    let mut outcomes = Vec::new();
    for (call, fault) in ["write", "fsync", "linkat", "/^rename"]
        .into_iter()
        .flat_map(|call| [(call, "signal=KILL"), (call, "error=EIO")])
        .chain([("fsync", "signal=KILL:when=2")])
    {
        harness.run(&format!(
            "cp plain alice.key; strace -o /dev/null -e inject={call}:{fault} \
             fdgs key passphrase alice.key --passphrase-file pw"
        ));
        outcomes.push(harness.read("alice.key") == harness.read("plain"));
        harness
            .ok("fdgs key passphrase alice.key --passphrase-file pw --remove; cmp alice.key plain");
    }
    assert!(outcomes.contains(&false) && outcomes.contains(&true), "{outcomes:?}");

    // A killed removal leaves the bare key under another name, until the next change.
    let change = "fdgs key passphrase alice.key --passphrase-file pw";
    harness.run(&format!(
        "{change}; strace -o /dev/null -e inject=/^rename:signal=KILL {change} --remove"
    ));
    assert!(harness.names().contains(".fdgs-"));
    harness.ok(&format!("{change} --new-passphrase-file pw"));
    assert!(!harness.names().contains(".fdgs-"));
}

#[test]
fn the_terminal_is_asked_twice_for_a_new_passphrase_and_once_for_an_old_one() {
    let harness = Harness::founded(2);
    if !harness.can("make a terminal", "script -qec true /dev/null") {
        return;
    }
    let typing = |lines: &str, command: &str| {
        harness.run(&format!("printf '{lines}' | SHELL=sh script -qec 'fdgs {command}' /dev/null"))
    };
    let keygen = "member keygen $G --out alice --passphrase";
    assert!(typing("one\\nother\\n", keygen).exits(2).stdout.contains("differ"));
    // Two letters in KOI8-R.
    assert!(typing("\\301\\300\\n\\301\\300\\n", keygen).exits(2).stdout.contains("not UTF-8"));
    assert!(!harness.path("alice.key").exists());
    typing("one\\none\\n", keygen).exits(0);
    let run = typing("one\\n", "key public $G alice.key --out again").exits(0);
    assert!(run.stdout.contains("Passphrase of alice.key: "));
    harness.ok("cmp again alice.pub; echo one | fdgs key passphrase alice.key --passphrase-file - --remove");
}

#[test]
fn a_signal_at_the_prompt_brings_the_echo_back() {
    let harness = Harness::founded(2);
    if !harness.can("make a terminal", "script -qec 'env --default-signal true' /dev/null") {
        return;
    }
    // Under `nohup`, the command would otherwise ignore SIGHUP and wait for ever.
    harness.write(
        "session",
        "for signal in TERM HUP; do
            env --default-signal=$signal fdgs member keygen $G --out alice --passphrase --threads 4 &
            until stty -a | grep -q -e ' -echo '; do kill -0 $!; sleep 0.05; done
            kill -$signal $!; wait $! || echo status $?
            stty -a | grep -q ' echo '
        done",
    );
    let run =
        harness.ok("mkfifo silence; SHELL=sh script -qec 'sh -e session' /dev/null <> silence");
    assert!(run.stdout.contains("status 143") && run.stdout.contains("status 129"));
}

#[test]
fn a_key_opens_with_the_whole_file_that_a_program_sealed_it_under() {
    let harness = Harness::signed();
    let plain = ["alice.key", "club/manager.key"].map(|name| (name, harness.read(name)));
    for whole in [&b"secret\n"[..], b"\xff\nbinary\0"] {
        for (name, key) in &plain {
            harness.write(name, Passphrase::new(whole).unwrap().seal(key, &mut SysRng).unwrap());
        }
        harness.write("pw", whole);
        harness.ok("cat pw | fdgs sign $ALICE --out new m --passphrase-file -
            fdgs group check club --passphrase-file pw");
    }
    // A line that opens the key leaves the rest of standard input to the next reader.
    let run = harness.ok("echo one > one; fdgs key passphrase bob.key --passphrase-file one
        printf 'one\\nrest' | { fdgs key passphrase bob.key --passphrase-file - --remove; cat; }");
    assert_eq!(run.stdout, "rest");
    // A wrong one is refused though its pipe stays open.
    harness.refused(
        "mkfifo pipe; exec 3<> pipe; echo wrong >&3
         fdgs sign $ALICE --out new m --passphrase-file - <&3",
        &["passphrase is wrong"],
    );
}

#[test]
fn a_carriage_return_that_cuts_a_new_passphrase_short_draws_a_warning() {
    let harness = Harness::founded(2);
    for (name, text, warns) in
        [("a", "one\rtwo\n", true), ("b", "one\r\ntwo", false), ("c", "one\r", false)]
    {
        harness.write("pw", text);
        let run = harness.ok(&format!("fdgs member keygen $G --out {name} --passphrase-file pw"));
        assert_eq!(run.stderr.contains("pw: a carriage return"), warns, "{text:?}");
    }
}

#[test]
fn of_two_changes_of_a_passphrase_at_once_only_one_succeeds() {
    let harness = Harness::signed();
    harness.ok("echo one > one; mkfifo two");
    let mut slow = harness.command(FDGS);
    slow.args("key passphrase alice.key --new-passphrase-file two".split(' '));
    let mut slow = slow.stderr(Stdio::piped()).spawn().unwrap();
    // Opening the pipe waits for the slow command, which has read the key by then.
    let mut pipe = std::fs::File::create(harness.path("two")).unwrap();
    harness.ok("fdgs key passphrase alice.key --new-passphrase-file one");
    pipe.write_all(b"two\n").unwrap();

    let mut stderr = String::new();
    slow.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
    assert!(slow.wait().unwrap().code() == Some(2) && stderr.contains("meanwhile"), "{stderr}");
    harness.ok("fdgs key passphrase alice.key --passphrase-file one --remove");
}
