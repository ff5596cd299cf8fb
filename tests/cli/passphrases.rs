//! Secret keys under a passphrase.

use crate::desk::Desk;

#[test]
fn every_secret_key_is_made_and_used_under_a_passphrase() {
    let desk = Desk::empty();
    desk.write("pw", "sésame, ouvre-toi\n");
    desk.write("notepad", "\u{feff}sésame, ouvre-toi\r\nand a note\r\n");
    desk.ok("P='--passphrase-file pw'; echo hello > m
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
        assert_eq!(desk.ok(&format!("fdgs inspect --json {file}")).json()["sealed"], true);
    }

    desk.write("wrong", "sesame\n");
    let has_setsid = desk.can("leave the terminal", "setsid -w true");
    for (key, command) in [
        ("alice.key", "fdgs sign $ALICE --out new m"),
        ("tracer.key", "fdgs trace $TRACER --signature m.sig --out new m"),
        ("club", "fdgs group publish club --valid-for 1h"),
    ] {
        desk.refused(&format!("{command} --passphrase-file wrong"), &[key, "passphrase is wrong"]);
        if has_setsid {
            desk.refused(&format!("setsid -w {command}"), &[key, "is sealed", "--passphrase-file"]);
        }
    }
    assert_eq!(desk.ok("fdgs inspect --json club").json()["epoch"], 1);
    desk.refused("fdgs sign $ALICE --passphrase-file pw --out pw m", &["pw: ", "both an input"]);
    desk.alter("alice.key", "alice.key", |bytes| bytes[60] ^= 1);
    desk.refused("fdgs sign $ALICE --passphrase-file pw --out new m", &["alice.key: ", "damaged"]);
}

#[test]
fn a_passphrase_is_set_changed_and_removed() {
    let desk = Desk::signed();
    desk.ok("echo one > one; echo two > two; ln -s alice.key link; chmod 400 alice.key");
    let plain = desk.read("alice.key");
    desk.ok("fdgs key passphrase link --passphrase-file one");
    let sealed = desk.read("alice.key");
    assert_ne!(sealed, plain);

    desk.write("utf16", b"t\0w\0o\0");
    desk.write("tab", "a\tb");
    desk.write("long", "x".repeat(2000));
    for (arguments, words) in [
        ("--passphrase-file two --remove", ["link: ", "passphrase is wrong"]),
        ("--passphrase-file one --new-passphrase-file /dev/null", ["/dev/null: ", "empty"]),
        ("--passphrase-file one --new-passphrase-file tab", ["tab: ", "control character"]),
        ("--passphrase-file utf16 --remove", ["utf16: ", "UTF-8"]),
        ("--passphrase-file long --remove", ["long: ", "1024 bytes"]),
    ] {
        desk.refused(&format!("fdgs key passphrase link {arguments}"), &words);
    }
    desk.refused("fdgs key passphrase alice.pub --remove", &["alice.pub: ", "no secret key"]);
    desk.refused("fdgs key passphrase - --remove < bob.key", &["file on disk"]);
    assert_eq!(desk.read("alice.key"), sealed);

    desk.ok("fdgs key passphrase $G link --passphrase-file one --new-passphrase-file two
        fdgs key passphrase link --passphrase-file two --remove; test -L link
        fdgs key passphrase club --new-passphrase-file one");
    assert_eq!((desk.read("alice.key"), desk.mode("alice.key")), (plain, 0o400));
    assert_eq!(desk.ok("fdgs inspect --json club").json()["sealed"], true);
}

#[test]
fn no_kill_and_no_failure_loses_a_key_whose_passphrase_changes() {
    let desk = Desk::signed();
    if !desk.can_inject() {
        return;
    }
    desk.ok("echo one > pw; cp alice.key plain");
    let mut outcomes = Vec::new();
    for (call, fault) in ["write", "fsync", "linkat", "/^rename"]
        .into_iter()
        .flat_map(|call| [(call, "signal=KILL"), (call, "error=EIO")])
        .chain([("fsync", "signal=KILL:when=2")])
    {
        desk.run(&format!(
            "cp plain alice.key; strace -o /dev/null -e inject={call}:{fault} \
             fdgs key passphrase alice.key --passphrase-file pw"
        ));
        outcomes.push(desk.read("alice.key") == desk.read("plain"));
        desk.ok("fdgs key passphrase alice.key --passphrase-file pw --remove; cmp alice.key plain");
    }
    assert!(outcomes.contains(&false) && outcomes.contains(&true), "{outcomes:?}");

    // A killed removal leaves the bare key under another name, until the next change.
    let change = "fdgs key passphrase alice.key --passphrase-file pw";
    desk.run(&format!(
        "{change}; strace -o /dev/null -e inject=/^rename:signal=KILL {change} --remove"
    ));
    assert!(desk.names().contains(".fdgs-"));
    desk.ok(&format!("{change} --new-passphrase-file pw"));
    assert!(!desk.names().contains(".fdgs-"));
}

#[test]
fn the_terminal_is_asked_twice_for_a_new_passphrase_and_once_for_an_old_one() {
    let desk = Desk::founded(2);
    if !desk.can("make a terminal", "script -qec true /dev/null") {
        return;
    }
    let typing = |lines: &str, command: &str| {
        desk.run(&format!("printf '{lines}' | SHELL=sh script -qec 'fdgs {command}' /dev/null"))
    };
    let keygen = "member keygen $G --out alice --passphrase";
    assert!(typing("one\\nother\\n", keygen).exits(2).stdout.contains("differ"));
    assert!(!desk.path("alice.key").exists());
    typing("one\\none\\n", keygen).exits(0);
    let run = typing("one\\n", "key public $G alice.key --out again").exits(0);
    assert!(run.stdout.contains("Passphrase of alice.key: "));
    desk.ok("cmp again alice.pub; echo one | fdgs key passphrase alice.key --passphrase-file - --remove");
}
