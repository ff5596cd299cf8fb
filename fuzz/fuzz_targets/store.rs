//! The manager's folder, damaged as the input says. Whatever it still gives must be what it held.
#![no_main]

use std::fs;
use std::sync::LazyLock;

use fdgs::Store;
use fdgs_fuzz::{EPOCH, fixture};

const FILES: [&str; 3] = ["group.pub", "manager.key", "store.redb"];

static CONTENTS: LazyLock<[Vec<u8>; 3]> =
    LazyLock::new(|| FILES.map(|name| fixture(&format!("club/{name}"))));

libfuzzer_sys::fuzz_target!(|damage: Vec<(bool, u32, u8)>| {
    // The store turns a panic in redb into an error, which libFuzzer's own hook would not wait for.
    drop(std::panic::take_hook());
    let mut contents = CONTENTS.clone();
    for (in_key, position, mask) in damage {
        let file = &mut contents[if in_key { 1 } else { 2 }];
        let len = file.len();
        file[position as usize % len] ^= mask;
    }
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, bytes) in FILES.iter().zip(contents) {
        fs::write(folder.path().join(name), bytes).expect("room in the temporary folder");
    }

    let Ok(mut store) = Store::open(folder.path()) else { return };
    assert_eq!((store.epoch_count(), store.members().count()), (2, 3));
    assert!(store.epoch(1).map_or(true, |epoch| epoch.root() == EPOCH.root()));
    assert!(store.publish().map_or(true, |epoch| epoch.number() == 3));
});
