//! Restored backups: finding that they are behind, and replaying what they lack.

use std::io::Cursor;

use fdgs::{CatchUp, Error, MemberPublicKey, Publication, Roster, Store, Update};
use tempfile::TempDir;

use crate::testing::{Seeded, assert_fails};
use crate::{copy, keys, release_store, twins, validity, version};

fn roster_bytes(store: &Store, number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    store.write_roster(number, &mut bytes).unwrap();
    bytes
}

fn roster(store: &Store, number: u64) -> Roster {
    Roster::open(store.group(), Cursor::new(roster_bytes(store, number))).unwrap()
}

fn step(store: &Store, number: u64) -> Update {
    store.update(number - 1, number).unwrap()
}

fn restore(folder: &TempDir) -> (TempDir, Store) {
    let backup = copy(folder.path());
    let store = Store::open(&backup).unwrap();
    (backup, store)
}

fn members(store: &Store) -> Vec<fdgs::Registration> {
    store.members().map(Result::unwrap).collect()
}

/// A store with the first two of eight keys in epoch 1.
fn club() -> (TempDir, Store, Vec<MemberPublicKey>) {
    let (folder, mut store, _) = twins(4);
    let keys = keys(&store, 8, &mut Seeded::new(2));
    store.join(&keys[..2]).unwrap();
    store.publish().unwrap();
    (folder, store, keys)
}

#[test]
fn a_copy_from_any_moment_of_any_history_catches_up() {
    for (seed, depth) in [(0, 2), (1, 5), (3, 32)] {
        let ((folder, mut store, _), mut rng) = (twins(depth), Seeded::new(seed));
        let (keys, mut backups) = (keys(&store, 40, &mut rng), Vec::new());
        for (turn, key) in keys.iter().enumerate() {
            if turn % 13 == 0 {
                backups.push(copy(folder.path()));
            }
            // The group may be full, the member revoked already, or nothing to publish.
            let count = store.status().unwrap().registered as usize;
            _ = match rng.below(10) {
                0..4 => store.join(std::slice::from_ref(key)).map(drop),
                4 => store.revoke([rng.below(count + 1) as u32]).map(drop),
                5 | 6 => store.revoke([count.saturating_sub(1) as u32]).map(drop),
                7 => store.publish_dated(validity(turn as u64)).map(drop),
                _ => store.publish().map(drop),
            };
        }
        let latest = store.publish_dated(validity(99)).unwrap().number();
        let rosters: Vec<_> = (1..=latest).map(|number| roster(&store, number)).collect();
        let updates: Vec<_> = (1..=latest).map(|number| step(&store, number)).collect();

        // Updates alone, rosters alone, and some of each.
        for (backup, kind) in backups.iter().flat_map(|backup| (0..3).map(move |k| (backup, k))) {
            let (_folder, mut restored) = restore(backup);
            let mut file = |at: usize| match kind == 0 || kind == 2 && rng.below(2) == 0 {
                true => Publication::Update(&updates[at]),
                false => Publication::Roster(&rosters[at]),
            };
            let files: Vec<_> = (0..latest as usize).rev().map(&mut file).collect();
            let behind = latest - restored.epoch_count();
            let report = restored.catch_up(files.iter().copied()).unwrap();
            assert_eq!((report.epochs, &report.moved[..]), (behind, &[][..]));
            assert_eq!(restored.catch_up(files).unwrap(), CatchUp::default());
            restored.check().unwrap();
            // Signing is slow, so each copy exports one epoch.
            let at = rng.below(rosters.len());
            let mut published = Vec::new();
            rosters[at].write_to(&mut published).unwrap();
            assert_eq!(roster_bytes(&restored, at as u64 + 1), published);
            assert!(
                kind != 0 || step(&restored, at as u64 + 1).to_bytes() == updates[at].to_bytes()
            );
            let found = members(&restored);
            assert!(found.len() <= members(&store).len());
            for member in members(&store) {
                let kept = found.get(member.index as usize);
                if member.revoked != Some(member.joined) {
                    assert_eq!(kept, Some(&member));
                    assert_fails(restored.join(&[member.key]), "already registered");
                } else if let Some(kept) = kept {
                    assert_eq!(kept.is_placeholder(), kept.key != member.key);
                    assert_eq!(kept.revoked, Some(kept.joined));
                } else {
                    assert_ne!(kind, 0);
                }
            }
        }
    }
}

#[test]
fn a_store_is_held_to_a_published_epoch() {
    let (folder, mut store, _) = club();
    let (_backup, mut restored) = restore(&folder);
    let second = store.publish_dated(validity(0)).unwrap();
    restored.check_epoch(&store.epoch(1).unwrap()).unwrap();
    assert_fails(restored.check_epoch(&second), "ends at epoch 1, but epoch 2 has been published");
    restored.publish_dated(validity(1)).unwrap();
    assert_fails(restored.check_epoch(&second), "two different epochs with the number 2");
    assert_fails(restored.catch_up([&second]), "entry 0 of the list: the manager has signed two");

    let (_backup, mut rival) = restore(&folder);
    rival.revoke([0]).unwrap();
    rival.publish_dated(validity(2)).unwrap();
    let third = store.publish_dated(validity(2)).unwrap();
    assert_fails(rival.check_epoch(&third), "two different epochs with the number 3");
    assert_fails(twins(1).1.check_epoch(&second), "belongs to group");
}

#[test]
fn every_missing_epoch_is_named_and_a_renewal_needs_only_itself() {
    let (folder, mut store, keys) = club();
    let (_backup, mut restored) = restore(&folder);
    for key in &keys[2..] {
        store.join(std::slice::from_ref(key)).unwrap();
        store.publish().unwrap();
    }
    let (renewal, bare) = (store.publish_dated(validity(0)).unwrap(), store.epoch(6).unwrap());
    let wide = [3, 7].map(|number| store.update(0, number).unwrap());
    let some = [(&wide[0]).into(), (&wide[1]).into(), (&bare).into(), Publication::Epoch(&renewal)];
    assert_fails(restored.catch_up(some), "is missing for epoch 2, epochs 4 to 6");
    assert_eq!(restored.epoch_count(), 1);

    let rest = [2, 4, 5, 6].map(|number| roster(&store, number));
    restored.catch_up(some.into_iter().chain(rest.iter().map(Into::into))).unwrap();
    assert_eq!(restored.epoch(8).unwrap().to_bytes(), renewal.to_bytes());
    assert_eq!(members(&restored), members(&store));
}

#[test]
fn epochs_of_another_history_change_nothing() {
    let (folder, mut store, keys) = club();
    let ((backup, mut restored), (_other, mut rival)) = (restore(&folder), restore(&folder));
    store.revoke([0]).unwrap();
    store.join(&keys[2..3]).unwrap();
    store.publish().unwrap();
    // In the rival's epoch 3, member 0 has not left, and the new key has another index.
    for joining in [&keys[3..4], &keys[2..3]] {
        rival.join(joining).unwrap();
        rival.publish().unwrap();
    }
    restored.revoke([1]).unwrap();
    let (before, second) = (members(&restored), roster(&store, 2));
    let error = restored.catch_up([&second, &roster(&rival, 3)]).unwrap_err();
    assert!(matches!(error, Error::Entry { position: 1, .. }), "{error}");
    assert!(error.to_string().contains("epoch 3 does not follow"), "{error}");
    assert_fails(restored.catch_up([&second, &roster(&rival, 2)]), "two different epochs");
    assert_eq!((restored.epoch_count(), members(&restored)), (1, before));

    // The same keys at the same indices, but for a revocation that is undone.
    let (_other, mut rival) = restore(&backup);
    rival.join(&keys[2..3]).unwrap();
    rival.publish().unwrap();
    rival.publish_dated(validity(0)).unwrap();
    assert_fails(restored.catch_up([&second, &roster(&rival, 3)]), "epoch 3 does not follow");
    restored.check().unwrap();
}

#[test]
fn changes_made_after_restoring_stay_queued_and_let_nobody_back_in() {
    let (folder, mut store, keys) = club();
    let (_backup, mut restored) = restore(&folder);
    store.join(&keys[2..4]).unwrap();
    store.publish().unwrap();
    store.revoke([2]).unwrap();
    store.publish().unwrap();

    restored.join(&[4, 2, 5].map(|key| keys[key].clone())).unwrap();
    restored.revoke([1, 4]).unwrap();
    let report = restored.catch_up(&[2, 3].map(|number| roster(&store, number))).unwrap();
    assert_eq!(report.moved, [(2, 4), (3, 2), (4, 5)]);
    restored.check().unwrap();
    restored.publish().unwrap();
    let fourth = roster(&restored, 4);
    let index = |key| fourth.witness(key).ok().map(|witness| witness.member().index);
    let indices: Vec<_> = keys[..6].iter().map(index).collect();
    assert_eq!(indices, [Some(0), None, None, Some(3), Some(4), None]);
}

#[test]
fn a_queued_join_that_no_roster_has_counts_as_revoked() {
    let (folder, mut store, keys) = club();
    let (_early, mut early) = restore(&folder);
    store.join(&keys[2..3]).unwrap();
    let (backup, mut restored) = restore(&folder);
    store.revoke([0, 2]).unwrap();
    store.publish().unwrap();
    assert_eq!(restored.catch_up([&roster(&store, 2)]).unwrap().dropped, [2]);
    assert_eq!(members(&restored), members(&store));
    drop(restored);
    assert_eq!(version(&backup), 1);

    // An update shows that index 3 was never issued.
    early.join(&keys[2..4]).unwrap();
    assert_eq!(early.catch_up([&step(&store, 2)]).unwrap().dropped, [2]);
    assert_eq!(early.status().unwrap().joining, 1);
}

#[test]
fn the_first_placeholder_and_nothing_else_makes_version_3() {
    let (folder, backup) = (release_store(), release_store());
    let mut store = Store::open(&folder).unwrap();
    let keys = keys(&store, 1, &mut Seeded::new(2));
    store.publish().unwrap();
    store.join(&keys).unwrap();
    store.revoke([3]).unwrap();
    store.publish().unwrap();
    store.publish_dated(validity(0)).unwrap();
    for (number, placeholders, expected) in [(3, &[][..], 1), (4, &[3], 3), (5, &[], 3)] {
        let mut restored = Store::open(&backup).unwrap();
        let report = restored.catch_up([&roster(&store, number)]).unwrap();
        assert_eq!(report.placeholders, placeholders);
        restored.check().unwrap();
        drop(restored);
        assert_eq!(version(&backup), expected);
    }
    let mut restored = Store::open(&backup).unwrap();
    assert_eq!(members(&restored)[..3], members(&store)[..3]);
    assert_fails(restored.revoke([3]), "already revoked");
    assert_fails(restored.revoke([&members(&restored)[3].key]), "is zero");
    drop(restored);
    let mut reader = Store::open_read_only(&backup).unwrap();
    assert_fails(reader.catch_up([&roster(&store, 5)]), "only for reading");
}
