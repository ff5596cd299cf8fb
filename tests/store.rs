//! The store against the manager in memory, and against damage to its file.

#![cfg(feature = "store")]

use std::io::Cursor;
use std::path::Path;
use std::{fs, io};

use fdgs::{
    Error, Manager, MemberKey, MemberPublicKey, Params, Registration, Roster, Store, TracerKey,
};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use redb::{ReadableTable, TableDefinition};
use tempfile::TempDir;

const META: TableDefinition<&str, &[u8]> = TableDefinition::new("meta");
const MEMBERS: TableDefinition<u32, &[u8]> = TableDefinition::new("members");
const REVOKED: TableDefinition<u32, ()> = TableDefinition::new("revoked");
const NODES: TableDefinition<u64, &[u8]> = TableDefinition::new("nodes");
const EPOCHS: TableDefinition<u64, &[u8]> = TableDefinition::new("epochs");

/// A repeatable generator that passes for a secure one.
struct Seeded(Xoshiro256PlusPlus);

impl rand_core::TryRng for Seeded {
    type Error = std::convert::Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        self.0.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.0.try_fill_bytes(bytes)
    }
}

impl rand_core::TryCryptoRng for Seeded {}

fn seeded(seed: u64) -> Seeded {
    Seeded(Xoshiro256PlusPlus::seed_from_u64(seed))
}

/// One group twice over: on disk and in memory.
fn twins(depth: u32) -> (TempDir, Store, Manager) {
    let tracer =
        TracerKey::generate(&Params::builtin("toy").unwrap(), depth, &mut seeded(0)).unwrap();
    let folder = TempDir::new().unwrap();
    let store = Store::create(&folder, tracer.public(), &mut seeded(1)).unwrap();
    (folder, store, Manager::new(tracer.public(), &mut seeded(1)).unwrap())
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
fn any_history_gives_the_epochs_and_rosters_of_the_manager_in_memory() {
    for depth in [1, 3, 6, 32] {
        let ((folder, mut store, mut manager), mut rng) = (twins(depth), seeded(depth.into()));
        let keys = keys(&store, 40, &mut rng);
        for step in 0..120 {
            let choice = rng.next_u32() % (step / 3 + 1);
            match rng.next_u32() % 8 {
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
                    let epochs = [store.publish(), manager.publish()];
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
        }
    }
}

#[test]
fn a_list_with_a_fault_changes_nothing_and_the_first_fault_is_named() {
    let (_folder, mut store, _) = twins(2);
    let keys = keys(&store, 6, &mut seeded(2));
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
fn a_folder_is_open_once_at_a_time() {
    let (folder, store, _) = twins(1);
    assert!(matches!(Store::open(&folder), Err(Error::StoreBusy)));
    drop(store);
    assert_eq!(Store::open(&folder).unwrap().epoch_count(), 0);
}

/// Eight members in epoch 1, of whom member 2 is revoked from the next.
fn pending() -> TempDir {
    let (folder, mut store, _) = twins(4);
    store.join(&keys(&store, 8, &mut seeded(2))).unwrap();
    store.publish().unwrap();
    store.revoke([2]).unwrap();
    folder
}

fn publish(folder: &Path) -> Result<(Vec<u8>, Vec<Registration>), Error> {
    let mut store = Store::open(folder)?;
    let number = store.publish()?.number();
    let epoch = store.write_roster(number, io::sink())?;
    Ok((epoch.to_bytes(), store.members().collect::<Result<_, _>>()?))
}

/// The tables are those of docs/store.md.
#[test]
fn no_epoch_is_built_on_an_altered_record() {
    fn flip<K: redb::Key>(table: &mut redb::Table<K, &'static [u8]>, key: K::SelfType<'_>) {
        let mut record = table.get(&key).unwrap().unwrap().value().to_vec();
        record[3] ^= 1;
        table.insert(&key, &record[..]).unwrap();
    }
    type Alteration = fn(&redb::WriteTransaction);
    let alterations: [(&str, Alteration); 6] = [
        ("format version", |all| flip(&mut all.open_table(META).unwrap(), "version")),
        ("record state", |all| flip(&mut all.open_table(META).unwrap(), "state")),
        ("record member 3", |all| flip(&mut all.open_table(MEMBERS).unwrap(), 3)),
        ("record epoch 1", |all| flip(&mut all.open_table(EPOCHS).unwrap(), 1)),
        ("does not match", |all| flip(&mut all.open_table(NODES).unwrap(), 2 << 32 | 1)),
        ("revocation is missing", |all| _ = all.open_table(REVOKED).unwrap().remove(2).unwrap()),
    ];
    for (complaint, alter) in alterations {
        let folder = pending();
        let file = redb::Database::open(folder.path().join("store.redb")).unwrap();
        let transaction = file.begin_write().unwrap();
        alter(&transaction);
        transaction.commit().unwrap();
        drop(file);
        let error = publish(folder.path()).unwrap_err().to_string();
        assert!(error.starts_with("store.redb: ") && error.contains(complaint), "{error}");
    }
}

#[test]
fn a_flipped_bit_is_an_error_or_harmless_and_never_a_step_back_in_time() {
    let folder = pending();
    let path = folder.path().join("store.redb");
    let sound = fs::read(&path).unwrap();
    let expected = publish(folder.path()).unwrap();

    let header = (8..320).step_by(7);
    let pages = (4096..sound.len()).step_by(4096).filter(|&page| sound[page] != 0);
    let mut refusals = 0;
    for offset in header.chain(pages.flat_map(|page| [page + 2, page + 40])) {
        let mut bytes = sound.clone();
        bytes[offset] ^= 1;
        fs::write(&path, bytes).unwrap();
        match publish(folder.path()) {
            Ok(found) => assert!(found == expected, "byte {offset}"),
            Err(error) => refusals += usize::from(matches!(error, Error::StoreFile { .. })),
        }
    }
    assert!(refusals > 0);
}
