//! Damage to the store's file, and to the records in it.

use std::path::Path;
use std::{fs, io};

use fdgs::{Error, Registration, Store};
use redb::{ReadableTable, TableDefinition, WriteTransaction};
use tempfile::TempDir;

use crate::testing::{Seeded, assert_fails, flipped};
use crate::{META, copy, keys, twins};

// The tables are those of docs/store.md.
const MEMBERS: TableDefinition<u32, &[u8]> = TableDefinition::new("members");
const KEYS: TableDefinition<u128, u32> = TableDefinition::new("keys");
const REVOKED: TableDefinition<u32, ()> = TableDefinition::new("revoked");
const NODES: TableDefinition<u64, &[u8]> = TableDefinition::new("nodes");
const EPOCHS: TableDefinition<u64, &[u8]> = TableDefinition::new("epochs");
const CHANGES: TableDefinition<u64, &[u8]> = TableDefinition::new("changes");

type Alteration = fn(&WriteTransaction);

/// So many members in epoch 1, of whom member 2 is revoked from the next.
fn pending(members: u32) -> TempDir {
    let (folder, mut store, _) = twins(10);
    store.join(&keys(&store, members, &mut Seeded::new(2))).unwrap();
    store.publish().unwrap();
    store.revoke([2]).unwrap();
    folder
}

/// Changes the tables, and leaves every page's checksum right.
fn alter(folder: &TempDir, alteration: Alteration) {
    let file = redb::Database::open(folder.path().join("store.redb")).unwrap();
    let transaction = file.begin_write().unwrap();
    alteration(&transaction);
    transaction.commit().unwrap();
}

fn flip<K: redb::Key>(table: &mut redb::Table<K, &'static [u8]>, key: K::SelfType<'_>) {
    let mut record = table.get(&key).unwrap().unwrap().value().to_vec();
    record[3] ^= 1;
    table.insert(&key, &record[..]).unwrap();
}

fn publish(folder: &Path) -> Result<(Vec<u8>, Vec<Registration>), Error> {
    let mut store = Store::open(folder)?;
    let number = store.publish()?.number();
    let epoch = store.write_roster(number, io::sink())?;
    Ok((epoch.to_bytes(), store.members().collect::<Result<_, _>>()?))
}

fn check(folder: &TempDir) -> Result<(), Error> {
    Store::open_read_only(folder)?.check()
}

#[test]
fn no_epoch_is_built_on_an_altered_record() {
    let alterations: [(&str, Alteration); 6] = [
        ("format version", |all| flip(&mut all.open_table(META).unwrap(), "version")),
        ("record state", |all| flip(&mut all.open_table(META).unwrap(), "state")),
        ("record member 3", |all| flip(&mut all.open_table(MEMBERS).unwrap(), 3)),
        ("record epoch 1", |all| flip(&mut all.open_table(EPOCHS).unwrap(), 1)),
        ("does not match", |all| flip(&mut all.open_table(NODES).unwrap(), 2 << 32 | 1)),
        ("revocation", |all| _ = all.open_table(REVOKED).unwrap().remove(2).unwrap()),
    ];
    for (complaint, alteration) in alterations {
        let folder = pending(8);
        alter(&folder, alteration);
        assert_fails(check(&folder), complaint);
        let error = publish(folder.path()).unwrap_err().to_string();
        assert!(error.starts_with("store.redb: ") && error.contains(complaint), "{error}");
    }
}

#[test]
fn a_check_finds_what_no_other_call_looks_at() {
    let alterations: [(&str, Alteration); 8] = [
        ("not in the table of keys", |all| _ = all.open_table(KEYS).unwrap().pop_last().unwrap()),
        ("a key of no member", |all| _ = all.open_table(KEYS).unwrap().insert(7, 7).unwrap()),
        ("miscounted", |all| _ = all.open_table(REVOKED).unwrap().insert(5, ()).unwrap()),
        ("does not match", |all| flip(&mut all.open_table(NODES).unwrap(), 9 << 32)),
        ("too many nodes", |all| _ = all.open_table(NODES).unwrap().insert(9, &[][..]).unwrap()),
        ("too many members", |all| {
            _ = all.open_table(MEMBERS).unwrap().insert(8, &[][..]).unwrap()
        }),
        ("record changes 1", |all| flip(&mut all.open_table(CHANGES).unwrap(), 1)),
        ("version does not fit", |all| {
            all.open_table(META).unwrap().insert("version", &[2, 0, 0, 0][..]).unwrap();
        }),
    ];
    for (complaint, alteration) in alterations {
        let folder = pending(8);
        check(&folder).unwrap();
        alter(&folder, alteration);
        assert_fails(check(&folder), complaint);
    }
}

#[test]
fn no_update_is_made_of_an_altered_node() {
    let folder = pending(8);
    publish(folder.path()).unwrap();
    alter(&folder, |all| flip(&mut all.open_table(NODES).unwrap(), 2 << 32 | 1));
    assert_fails(Store::open(&folder).unwrap().update(1, 2), "damaged (the tree does not match");
}

/// Flips a bit at each of `offsets` in turn. Then `work` must fail or give what it did before, and
/// if it fails so must a check. Returns how often it failed.
fn flip_each<T: PartialEq>(
    folder: &TempDir,
    offsets: impl Fn(&[u8]) -> Vec<usize>,
    work: impl Fn(&Path) -> Result<T, Error>,
) -> usize {
    let path = folder.path().join("store.redb");
    let sound = fs::read(&path).unwrap();
    let (expected, mut refusals) = (work(folder.path()).unwrap(), 0);
    for offset in offsets(&sound) {
        let mut bytes = sound.clone();
        bytes[offset] ^= 1 << (offset % 7);
        fs::write(&path, &bytes).unwrap();
        match work(folder.path()) {
            Ok(found) => assert!(found == expected, "byte {offset}"),
            Err(error) => {
                // That would be a panic in redb, which may as well have ended the process.
                assert!(!error.to_string().contains("unreadable"), "byte {offset}");
                assert!(matches!(error, Error::StoreFile { .. }), "byte {offset}: {error}");
                if refusals % 4 == 0 {
                    fs::write(&path, &bytes).unwrap();
                    assert!(check(folder).is_err(), "byte {offset}");
                }
                refusals += 1;
            }
        }
    }
    refusals
}

/// The offsets of the pages that are in use, or have been.
fn pages(file: &[u8]) -> impl Iterator<Item = usize> {
    (4096..file.len()).step_by(4096).filter(|&page| file[page] != 0)
}

#[test]
fn a_flipped_bit_is_an_error_or_harmless_and_never_a_step_back_in_time() {
    let offsets = |file: &[u8]| {
        (8..320).step_by(7).chain(pages(file).flat_map(|page| [page + 2, page + 40])).collect()
    };
    assert!(flip_each(&pending(8), offsets, publish) > 0);
}

#[test]
fn no_bit_of_the_headers_flags_undoes_a_commit_whether_or_not_the_file_was_closed() {
    let closed = pending(8);
    let mut store = Store::open(&closed).unwrap();
    store.publish().unwrap();
    let unclosed = copy(closed.path());
    drop(store);
    for folder in [unclosed, closed] {
        let path = folder.path().join("store.redb");
        let sound = fs::read(&path).unwrap();
        // The flags, and the padding that holds their copy.
        for (offset, bit) in (9..12).flat_map(|offset| (0..8).map(move |bit| (offset, bit))) {
            fs::write(&path, flipped(&sound, offset, 1 << bit)).unwrap();
            for open in [Store::open_read_only, Store::open] {
                match open(&folder) {
                    Ok(store) => assert_eq!(store.epoch_count(), 2, "byte {offset}, bit {bit}"),
                    damaged => assert_fails(damaged, "damaged"),
                }
            }
        }
    }
}

#[test]
fn a_large_file_has_each_page_checked_as_it_is_read() {
    let folder = pending(160);
    alter(&folder, |all| {
        let mut ballast = all.open_table(TableDefinition::<u8, &[u8]>::new("ballast")).unwrap();
        (0..9).for_each(|key| _ = ballast.insert(key, &vec![0; 500 << 10][..]).unwrap());
    });
    assert!(fs::metadata(folder.path().join("store.redb")).unwrap().len() > 4 << 20);
    let members: Vec<_> = Store::open(&folder).unwrap().members().map(Result::unwrap).collect();
    // This goes through the table of keys, whose records have no checksums of their own.
    let revoke = |folder: &Path| {
        let mut store = Store::open(folder)?;
        Ok((
            store.revoke(members[3..].iter().map(|member| &member.key))?,
            store.publish()?.to_bytes(),
        ))
    };
    let offsets = |file: &[u8]| {
        pages(file).zip([2, 5, 9, 47, 63].iter().cycle()).map(|(page, at)| page + at).collect()
    };
    assert!(flip_each(&folder, offsets, revoke) > 5);
}

#[test]
fn another_format_of_redb_is_not_called_damage() {
    let folder = pending(3);
    let path = folder.path().join("store.redb");
    let mut bytes = fs::read(&path).unwrap();
    for version in [2, 4] {
        // Each of the header's two slots starts with the version.
        [bytes[64], bytes[192]] = [3, version];
        fs::write(&path, &bytes).unwrap();
        assert_fails(Store::open(&folder), "damaged");
        bytes[64] = version;
        fs::write(&path, &bytes).unwrap();
        assert_fails(
            Store::open(&folder),
            &format!("store.redb: it is in redb's file format {version}"),
        );
    }
    fs::write(&path, b"").unwrap();
    assert_fails(Store::open(&folder), "damaged");
    assert_eq!(fs::read(&path).unwrap(), b"");
}
