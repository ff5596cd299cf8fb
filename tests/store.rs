//! The store against the manager in memory, and shared between readers and writers.

#![cfg(feature = "store")]

#[path = "store/catch_up.rs"]
mod catch_up;
#[path = "store/damage.rs"]
mod damage;
#[cfg(target_os = "linux")]
#[path = "store/faults.rs"]
mod faults;
#[expect(dead_code, reason = "the unit tests use the rest")]
#[path = "../src/ground/testing.rs"]
mod testing;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Cursor;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};
use std::{fs, io, thread};

use fdgs::{
    Error, Manager, MemberKey, MemberPublicKey, Params, Roster, Store, TracerKey, Validity,
};
use redb::{ReadableDatabase, ReadableTable, TableDefinition};
use tempfile::TempDir;
use testing::{Seeded, assert_fails, toy};

const META: TableDefinition<&str, &[u8]> = TableDefinition::new("meta");

fn tracer(depth: u32) -> TracerKey {
    TracerKey::generate(&toy(), depth, &mut Seeded::new(0)).unwrap()
}

/// One group twice over: on disk and in memory.
fn twins(depth: u32) -> (TempDir, Store, Manager) {
    let (tracer, folder) = (tracer(depth), TempDir::new().unwrap());
    let store = Store::create(&folder, tracer.public(), &mut Seeded::new(1)).unwrap();
    (folder, store, Manager::new(tracer.public(), &mut Seeded::new(1)).unwrap())
}

/// A copy of the first release's store, which has two epochs and a join pending.
fn release_store() -> TempDir {
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1/club"))
}

fn copy(folder: &Path) -> TempDir {
    let copy = TempDir::new().unwrap();
    for (name, bytes) in contents(folder) {
        fs::write(copy.path().join(name), bytes).unwrap();
    }
    copy
}

fn contents(folder: impl AsRef<Path>) -> BTreeMap<OsString, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect()
}

/// The store's version, read as the first release does, which refuses any but 1.
fn version(folder: &TempDir) -> u32 {
    let file = redb::Database::open(folder.path().join("store.redb")).unwrap();
    let meta = file.begin_read().unwrap().open_table(META).unwrap();
    u32::from_le_bytes(meta.get("version").unwrap().unwrap().value().try_into().unwrap())
}

fn validity(day: u64) -> Validity {
    Validity::new(UNIX_EPOCH + Duration::from_hours(24 * day), Duration::from_hours(36)).unwrap()
}

fn keys(store: &Store, count: u32, rng: &mut Seeded) -> Vec<MemberPublicKey> {
    (0..count).map(|_| MemberKey::generate(store.group(), rng).unwrap().public().clone()).collect()
}

/// The outcome in words, without the position in a list of one.
fn told<T>(outcome: Result<T, Error>) -> Result<T, String> {
    outcome.map_err(|error| match error {
        Error::Entry { cause, .. } => cause.to_string(),
        error => error.to_string(),
    })
}

#[test]
fn any_history_gives_the_epochs_rosters_and_updates_of_the_manager_in_memory() {
    for depth in [1, 3, 6, 32] {
        let ((folder, mut store, mut manager), mut rng) = (twins(depth), Seeded::new(depth.into()));
        let keys = keys(&store, 40, &mut rng);
        for step in 0..120 {
            let choice = rng.below(step / 3 + 1) as u32;
            match rng.below(8) {
                0..4 => {
                    let key = &keys[choice as usize];
                    let index = store.join(std::slice::from_ref(key)).map(|indices| indices[0]);
                    assert_eq!(told(index), told(manager.join(key)));
                }
                4 | 5 => {
                    let index = store.revoke([choice / 2]).map(|indices| indices[0]);
                    assert_eq!(told(index), told(manager.revoke(choice / 2)));
                }
                _ => {
                    let dates = validity(step as u64);
                    let epochs = match step % 4 {
                        0 => [store.publish_dated(dates), manager.publish_dated(dates)],
                        _ => [store.publish(), manager.publish()],
                    };
                    let [stored, held] =
                        epochs.map(|epoch| told(epoch).map(|epoch| epoch.to_bytes()));
                    assert_eq!(stored, held);
                    drop(store);
                    store = Store::open(&folder).unwrap();
                }
            }
        }
        assert!(store.epoch_count() > 0);
        for number in 1..=store.epoch_count() {
            let (mut stored, mut held) = (Vec::new(), Vec::new());
            store.write_roster(number, &mut stored).unwrap();
            manager.roster(number).unwrap().write_to(&mut held).unwrap();
            assert_eq!(stored, held);
            Roster::open(store.group(), Cursor::new(stored)).unwrap();
            let since = rng.below(number as usize + 1) as u64;
            let updates = [store.update(since, number), manager.update(since, number)];
            let [stored, held] = updates.map(|update| update.unwrap().to_bytes());
            assert_eq!(stored, held);
        }
        store.check().unwrap();
        let roster = manager.roster(store.epoch_count()).unwrap();
        assert_eq!(store.status().unwrap().members, roster.member_count());
    }
}

#[test]
fn a_list_with_a_fault_changes_nothing_and_the_first_fault_is_named() {
    let (_folder, mut store, _) = twins(2);
    let keys = keys(&store, 6, &mut Seeded::new(2));
    store.join(&keys[..1]).unwrap();
    for (list, at, cause) in [
        (&[1, 2, 1, 0][..], 2, "listed twice"),
        (&[1, 0, 1], 1, "already registered"),
        (&[1, 2, 3, 4, 0], 3, "full"),
    ] {
        let error =
            store.join(&list.iter().map(|&i| keys[i].clone()).collect::<Vec<_>>()).unwrap_err();
        assert!(matches!(error, Error::Entry { position, .. } if position == at), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert!(matches!(store.revoke([0, 1]), Err(Error::Entry { position: 1, .. })));
    assert_eq!(store.join(&keys[1..4]).unwrap(), [1, 2, 3]);
    assert!(store.members().all(|member| member.unwrap().revoked.is_none()));
}

#[test]
fn the_status_counts_members_room_and_pending_changes() {
    let (_folder, mut store, _) = twins(3);
    let keys = keys(&store, 6, &mut Seeded::new(2));
    let counts = |store: &Store| {
        let it = store.status().unwrap();
        [it.capacity, it.registered, it.free, it.members, it.joining, it.leaving, it.epochs]
    };
    assert_eq!(counts(&store), [8, 0, 8, 0, 0, 0, 0]);
    // Even a group of nobody can have a dated epoch.
    store.publish_dated(validity(0)).unwrap();
    assert_eq!(store.status().unwrap().validity, Some(validity(0)));
    store.join(&keys[..4]).unwrap();
    store.revoke([1]).unwrap();
    store.publish().unwrap();
    store.join(&keys[4..]).unwrap();
    store.revoke([0]).unwrap();
    assert_eq!((counts(&store), store.status().unwrap().validity), ([8, 6, 2, 3, 2, 1, 2], None));
    store.check().unwrap();
}

#[test]
fn the_first_dated_epoch_and_nothing_else_shuts_the_first_release_out() {
    let folder = release_store();
    let mut store = Store::open(&folder).unwrap();
    let epochs = |store: &Store| [1, 2].map(|number| store.epoch(number).unwrap().to_bytes());
    let before = epochs(&store);
    store.publish().unwrap();
    store.update(0, 3).unwrap();
    drop(store);
    assert_eq!(version(&folder), 1);

    let dated = Store::open(&folder).unwrap().publish_dated(validity(0)).unwrap();
    let mut store = Store::open(&folder).unwrap();
    store.revoke([1]).unwrap();
    assert_eq!(store.publish().unwrap().validity(), None);
    assert_eq!((epochs(&store), store.epoch(4).unwrap().to_bytes()), (before, dated.to_bytes()));
    assert_eq!(store.status().unwrap().members, 1);
    store.check().unwrap();
    drop(store);
    assert_eq!(version(&folder), 2);
}

#[test]
fn a_folder_is_open_for_one_writer_or_for_any_number_of_readers() {
    let (folder, store, _) = twins(1);
    let is_busy = |outcome| matches!(outcome, Err(Error::StoreBusy));
    // The first release leaves locking to redb.
    let release = || redb::Database::open(folder.path().join("store.redb"));
    assert!(is_busy(Store::open(&folder)) && is_busy(Store::open_read_only(&folder)));
    assert!(release().is_err());
    drop(store);

    let readers = [(); 2].map(|()| Store::open_read_only(&folder).unwrap());
    assert!(is_busy(Store::open(&folder)) && release().is_err());
    drop(readers);

    let held = release().unwrap();
    assert!(is_busy(Store::open(&folder)) && is_busy(Store::open_read_only(&folder)));
    drop(held);
    assert_eq!(Store::open(&folder).unwrap().epoch_count(), 0);
}

#[test]
fn a_reader_changes_nothing_even_where_a_writer_never_closed() {
    let folder = release_store();
    let mut writer = Store::open(&folder).unwrap();
    let epoch = writer.publish().unwrap();
    let unclosed = copy(folder.path());
    drop(writer);
    for folder in [folder, unclosed] {
        let before = contents(&folder);
        let mut reader = Store::open_read_only(&folder).unwrap();
        assert_eq!(reader.write_roster(3, io::sink()).unwrap().to_bytes(), epoch.to_bytes());
        reader.check().unwrap();
        assert_fails(reader.revoke([1]), "open only for reading");
        assert_fails(reader.publish_dated(validity(0)), "open only for reading");
        drop(reader);
        assert!(contents(&folder) == before);
    }
}

#[test]
fn founders_at_once_get_a_folder_each_and_spare_all_else() {
    let (parent, tracer) = (TempDir::new().unwrap(), tracer(1));
    fs::create_dir(parent.path().join("empty")).unwrap();
    let found =
        |name: &str| Store::create(parent.path().join(name), tracer.public(), &mut fdgs::SysRng);
    let names = ["a", "b", "c", "same", "same", "same", "empty", "empty", "empty"];
    let stores = thread::scope(|scope| {
        names.map(|name| scope.spawn(move || found(name))).map(|founder| founder.join().unwrap())
    });
    assert_eq!(stores.iter().flatten().count(), 5);
    assert_eq!(fs::read_dir(&parent).unwrap().count(), 5);
    drop(stores);
    for name in names {
        Store::open(parent.path().join(name)).unwrap().check().unwrap();
        assert_eq!(contents(parent.path().join(name)).len(), 3);
    }
    // A group that has lost its public key is no leftover.
    fs::remove_file(parent.path().join("a/group.pub")).unwrap();
    assert_fails(found("a"), "not empty");
    assert_eq!(contents(parent.path().join("a")).len(), 2);
}

#[cfg(feature = "passphrase")]
#[test]
fn a_sealed_key_is_needed_only_to_sign() {
    let (folder, passphrase) = (TempDir::new().unwrap(), fdgs::Passphrase::new("x").unwrap());
    let made = Store::create_sealed(&folder, tracer(2).public(), &passphrase, &mut Seeded::new(1));
    assert!(!made.unwrap().is_sealed());

    let mut store = Store::open(&folder).unwrap();
    store.join(&keys(&store, 2, &mut Seeded::new(2))).unwrap();
    store.check().unwrap();
    assert_fails(store.publish(), "sealed under a passphrase");
    assert_fails(store.unlock(&fdgs::Passphrase::new("y").unwrap()), "passphrase is wrong");
    assert!(store.is_sealed() && store.epoch_count() == 0);
    store.unlock(&passphrase).unwrap();
    assert_eq!(store.publish().unwrap().number(), 1);
    drop(store);

    let path = folder.path().join("manager.key");
    fs::write(&path, testing::flipped(&fs::read(&path).unwrap(), 60, 1)).unwrap();
    assert_fails(Store::open(&folder), "manager.key: it is malformed: its checksum is wrong");
}

#[cfg(feature = "passphrase")]
#[test]
fn the_managers_passphrase_is_set_and_removed() {
    let (folder, mut store, _) = twins(2);
    let (before, rng) = (contents(&folder), &mut Seeded::new(2));
    let passphrase = fdgs::Passphrase::new("open sesame").unwrap();
    fs::write(folder.path().join(".fdgs-manager.key-staged"), "left by a kill").unwrap();
    store.set_passphrase(Some(&passphrase), rng).unwrap();
    drop(store);

    assert_fails(Store::open_read_only(&folder).unwrap().set_passphrase(None, rng), "read");
    let mut store = Store::open(&folder).unwrap();
    assert_fails(store.set_passphrase(None, rng), "sealed");
    store.unlock(&passphrase).unwrap();
    store.set_passphrase(None, rng).unwrap();
    let (after, key) = (contents(&folder), OsString::from("manager.key"));
    assert!(after.keys().eq(before.keys()) && after[&key] == before[&key]);
}
