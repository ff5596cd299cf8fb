//! The manager's folder, damaged as the input says. Whatever it still gives must be what it held.
#![no_main]

use std::fs;
use std::sync::LazyLock;

use fdgs::Store;
use fdgs_fuzz::{EPOCH, fixture};

/// The first release's store, and the same after a dated epoch.
static STORES: LazyLock<[Vec<u8>; 2]> =
    LazyLock::new(|| ["v1/club/store.redb", "v2/club/store.redb"].map(fixture));

// The store would turn a panic in redb into an error, but libFuzzer's hook comes first. So this
// also shows that no damaged page reaches redb.
libfuzzer_sys::fuzz_target!(|input: (bool, Vec<(bool, u32, u8)>)| {
    let (dated, damage) = input;
    let (mut key, mut database) =
        (fixture("v1/club/manager.key"), STORES[usize::from(dated)].clone());
    for (in_key, position, mask) in damage {
        let file = if in_key { &mut key } else { &mut database };
        let len = file.len();
        file[position as usize % len] ^= mask;
    }
    let folder = tempfile::tempdir().expect("a temporary folder");
    let group = fixture("v1/club/group.pub");
    for (name, bytes) in [("group.pub", group), ("manager.key", key), ("store.redb", database)] {
        fs::write(folder.path().join(name), bytes).expect("room in the temporary folder");
    }

    let checked = Store::open_read_only(folder.path()).and_then(|store| store.check());
    let Ok(mut store) = Store::open(folder.path()) else { return assert!(checked.is_err()) };
    let epochs = 2 + u64::from(dated);
    assert_eq!((store.epoch_count(), store.members().count()), (epochs, 3));
    assert!(store.epoch(1).map_or(true, |epoch| epoch.root() == EPOCH.root()));
    let update = store.update(1, epochs).map(|update| update.to_bytes());
    assert!(update.map_or(true, |bytes| bytes == fixture(&format!("v2/e{epochs}.update"))));
    let published = store.revoke([1]).and_then(|_| store.publish());
    assert!(published.map_or(checked.is_err(), |epoch| epoch.number() == epochs + 1));
});
