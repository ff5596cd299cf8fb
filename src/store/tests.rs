//! The store across many runs of records, which the unit tests have short.

use redb::ReadableTable;

use super::Store;
use super::tables::{MEMBERS, NODES};
use crate::accumulator::Accumulator;
use crate::ground::testing::{Seeded, assert_fails, flipped, toy};
use crate::{MemberKey, Roster, TracerKey};

/// A store whose members have joined in batches of these sizes, with a revocation in each epoch.
fn grown(folder: &tempfile::TempDir, batches: &[usize]) -> Store {
    let rng = &mut Seeded::new(0);
    let tracer = TracerKey::generate(&toy(), 9, rng).unwrap();
    let mut store = Store::create(folder, tracer.public(), rng).unwrap();
    let mut tree = Accumulator::new(store.group().hasher().clone(), 9).unwrap();
    for (leaving, &batch) in (0..).zip(batches) {
        let key = |_| MemberKey::generate(store.group(), rng).unwrap().public().clone();
        let keys: Vec<_> = (0..batch).map(key).collect();
        for (index, key) in store.join(&keys).unwrap().into_iter().zip(&keys) {
            tree.update(index, key.leaf()).unwrap();
        }
        store.revoke([leaving]).unwrap();
        tree.update(leaving, &vec![0; tree.root().len()]).unwrap();
        assert_eq!(store.publish().unwrap().root(), tree.root());
    }
    store
}

#[test]
fn batches_of_any_size_give_a_sound_store_and_every_roster() {
    let (folder, batches) = (tempfile::tempdir().unwrap(), [37, 1, 150, 0, 90]);
    let (store, mut members) = (grown(&folder, &batches), 0);
    store.check().unwrap();
    for (number, batch) in (1..).zip(batches) {
        let mut bytes = Vec::new();
        store.write_roster(number, &mut bytes).unwrap();
        members = members + batch - 1;
        assert_eq!(
            Roster::read(store.group(), &bytes[..]).unwrap().members().unwrap().len(),
            members
        );
    }
}

#[test]
fn a_record_that_is_altered_or_missing_amid_a_run_is_named() {
    type Alteration = fn(&[u8]) -> Option<Vec<u8>>;
    let alterations: [Alteration; 3] =
        [|record| Some(flipped(record, 20, 1)), |record| Some(record[1..].into()), |_| None];
    for alter in alterations {
        let folder = tempfile::tempdir().unwrap();
        let mut store = grown(&folder, &[60]);
        let change = store.database.write(|transaction, _| {
            let mut members = transaction.open_table(MEMBERS)?;
            let altered = alter(members.remove(37)?.unwrap().value());
            altered.map(|record| members.insert(37, &record[..]).map(drop)).transpose()?;
            Ok(())
        });
        change.unwrap();
        assert_fails(store.check(), "record member 37 is missing or altered");
        assert_fails(store.write_roster(1, Vec::new()), "record member 37 is missing or altered");
    }
}

#[test]
fn a_node_at_another_address_is_caught() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = grown(&folder, &[60]);
    let change = store.database.write(|transaction, _| {
        let (mut nodes, last) = (transaction.open_table(NODES)?, 1 << 32 | 29);
        let node = nodes.get(last)?.unwrap().value().to_vec();
        nodes.remove(last)?;
        nodes.insert(last + 1, &node[..])?;
        Ok(())
    });
    change.unwrap();
    assert_fails(store.check(), "a node of the tree does not match");
}
