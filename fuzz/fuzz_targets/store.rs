//! The manager's folder, damaged as the input says. Whatever it still gives must be what it held.
#![no_main]

use std::fs;
use std::sync::LazyLock;

use fdgs::{Store, Update};
use fdgs_fuzz::{EPOCH, GROUP, fixture};

/// The first release's store, the same after a dated epoch, and that after one with a placeholder.
static STORES: LazyLock<[Vec<u8>; 3]> =
    LazyLock::new(|| ["v1", "v2", "v3"].map(|name| fixture(&format!("{name}/club/store.redb"))));

/// The updates to the last two of those epochs.
static UPDATES: LazyLock<[Update; 2]> = LazyLock::new(|| {
    let read = |name| Update::read(&GROUP, &fixture(name)[..]).expect("the stored update is valid");
    ["v2/e3.update", "v3/e4.update"].map(read)
});

// The store would turn a panic in redb into an error, but libFuzzer's hook comes first. So this
// also shows that no damaged page reaches redb.
libfuzzer_sys::fuzz_target!(|input: (u8, bool, Vec<(bool, u32, u8)>)| {
    let (choice, catches_up, damage) = input;
    let choice = usize::from(choice) % STORES.len();
    let (mut key, mut database) = (fixture("v1/club/manager.key"), STORES[choice].clone());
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
    let mut epochs = 2 + choice as u64;
    assert_eq!(store.epoch_count(), epochs);
    if catches_up {
        if store.catch_up(&*UPDATES).is_err() {
            return assert!(checked.is_err() && store.epoch_count() == epochs);
        }
        epochs = 4;
        assert!(store.epoch(4).map_or(true, |it| it.to_bytes() == UPDATES[1].epoch().to_bytes()));
    }
    assert_eq!(store.members().count(), if epochs == 4 { 4 } else { 3 });
    assert!(store.epoch(1).map_or(true, |epoch| epoch.root() == EPOCH.root()));
    let number = epochs.min(3);
    let update = store.update(1, number).map(|update| update.to_bytes());
    assert!(update.map_or(true, |bytes| bytes == fixture(&format!("v2/e{number}.update"))));
    let published = store.revoke([1]).and_then(|_| store.publish());
    assert!(published.map_or(checked.is_err(), |epoch| epoch.number() == epochs + 1));
});
