//! Commands that only read the store, and what they make of a damaged one.

use std::io::Read;
use std::process::Stdio;

use fdgs::Store;

use crate::harness::{FDGS, Harness};

const READERS: [&str; 5] = [
    "group list club",
    "group check club",
    "group export club --out e",
    "group export club --since 0 --out e",
    "inspect club",
];

#[test]
fn readers_change_nothing_and_work_side_by_side() {
    let harness = Harness::signed();
    harness.ok("chmod -R a-w club");
    let modified = || harness.path("club/store.redb").metadata().unwrap().modified().unwrap();
    let before = (harness.read("club/store.redb"), modified());
    let other = Store::open_read_only(harness.path("club")).unwrap();
    for command in READERS {
        harness.ok(&format!("fdgs {command}"));
    }
    drop(other);
    assert!((harness.read("club/store.redb"), modified()) == before);
    harness.ok("chmod -R u+w club");
}

#[test]
fn a_reader_that_waits_for_its_output_holds_no_lock() {
    let harness = Harness::founded(12);
    harness.write("list", harness.keys(2500).join("\n"));
    harness.ok("fdgs group join club list; fdgs group publish club; ln -s /dev/stdout e.roster");
    for (index, command) in [READERS[0], READERS[2]].into_iter().enumerate() {
        let mut reader = harness.command(FDGS);
        reader.args(command.split(' ')).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut reader = reader.spawn().unwrap();
        // It has begun to write, and has more than a pipe holds.
        reader.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        harness.ok(&format!("fdgs group revoke club {index} --wait 0"));
        assert!(reader.try_wait().unwrap().is_none());
        let output = reader.wait_with_output().unwrap();
        assert!(output.status.success() && output.stdout.len() > 1 << 16);
    }
}

#[test]
fn a_flipped_bit_is_harmless_or_found_and_never_a_crash() {
    let harness = Harness::founded(9);
    harness.write("list", harness.keys(300).join("\n"));
    harness
        .ok("fdgs group join club list; fdgs group publish club; fdgs member keygen $G --out new");
    let (store, listed) =
        (harness.read("club/store.redb"), harness.ok("fdgs group list club").stdout);
    let mut found = 0;
    // The count of entries and the first offsets, where redb trusts a page most.
    let pages = (4096..store.len()).step_by(4096).filter(|&page| matches!(store[page], 1 | 2));
    for (position, bit) in pages.zip([2, 3, 5, 7, 9].into_iter().cycle()).take(20) {
        let mut damaged = store.clone();
        damaged[position + bit] ^= 0x40;
        harness.write("club/store.redb", damaged);
        let check = harness.run("fdgs group check club");
        if check.status == Some(0) {
            assert_eq!(harness.ok("fdgs group list club").stdout, listed);
        } else {
            assert!(check.exits(2).stderr.contains("backup"));
            assert!(matches!(harness.run("fdgs group join club new.pub").status, Some(0 | 2)));
            found += 1;
        }
    }
    assert!(found > 0);
}
