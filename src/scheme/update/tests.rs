//! Updates that a forger has made, with their checksums in order.

use std::io;

use super::*;
use crate::ground::testing::assert_fails;
use crate::scheme::tests::World;

/// The file of an update to the world's epoch, with these leaves and after `alter` has seen each node.
fn forge(world: &World<u32>, since: u64, indices: &[u32], alter: fn(Place, &mut [u8])) -> Vec<u8> {
    let changes = Changes::collect(world.group(), indices.to_vec(), |place, node| {
        node.copy_from_slice(world.tree.node(place));
        alter(place, node);
        Ok(())
    });
    Update { epoch: world.epoch.clone(), since, changes: changes.unwrap() }.to_bytes()
}

#[test]
fn a_forged_update_is_refused_or_gives_nothing() {
    let mut world = World::<u32>::new(3);
    world.admit(0);
    let roster = world.roster().unwrap();
    let (old, since) = (roster.witness(0).unwrap(), world.epoch.number());
    for index in [2, 6] {
        world.admit(index);
    }
    let read = |file: Vec<u8>| Update::read(world.group(), &file[..]);
    read(forge(&world, since, &[2, 6], |_, _| ())).unwrap().refresh(&old).unwrap();

    const MISMATCH: &str = "the update does not match its epoch's root";
    // A false revocation, a false sibling, and a false empty one.
    let empty_leaf = |place: Place, node: &mut [u8]| _ = (place.height == 0).then(|| node.fill(0));
    assert_fails(read(forge(&world, since, &[0], empty_leaf)), MISMATCH);
    assert_fails(read(forge(&world, since, &[2], |at, node| node[0] ^= at.height as u8)), MISMATCH);
    assert_fails(read(forge(&world, since, &[7], empty_leaf)), MISMATCH);

    // What it holds is true, but it leaves out a change.
    for indices in [&[][..], &[6]] {
        let update = read(forge(&world, since, indices, |_, _| ())).unwrap();
        assert_fails(update.refresh(&old), MISMATCH);
        assert_fails(update.write_roster(&roster, io::sink()), MISMATCH);
    }

    assert_fails(read(forge(&world, 9, &[2], |_, _| ())), "an epoch after its own");
    for indices in [&[6, 2][..], &[2, 2], &[8]] {
        assert_fails(
            read(forge(&world, since, indices, |_, _| ())),
            "out of order or out of range",
        );
    }
    assert_fails(read(forge(&world, since, &[2], |_, node| node.fill(0xff))), "padding bit");
}

#[test]
fn a_change_cannot_hide_in_a_sibling_that_the_witness_has() {
    let mut world = World::<u32>::new(3);
    world.admit(0);
    let (old, since) = (world.roster().unwrap().witness(0).unwrap(), world.epoch.number());
    for index in [1, 2, 6, 7] {
        world.admit(index);
    }
    let refresh = |indices: &[u32]| {
        Update::read(world.group(), &forge(&world, since, indices, |_, _| ())[..])?.refresh(&old)
    };
    for listed in [&[1][..], &[0, 2, 6, 7], &[1, 6, 7], &[1, 2]] {
        assert_fails(refresh(listed), "the update does not match its epoch's root");
    }
    // The limit that the threat model states: 7 hides beside 6, where the witness has no node.
    let whole = refresh(&[1, 2, 6, 7]).unwrap();
    assert_eq!(refresh(&[1, 2, 6]).unwrap().to_bytes(), whole.to_bytes());
}

/// An update moves no member to another key, whatever the manager has signed.
#[test]
fn a_leaf_with_another_key_counts_as_a_revocation() {
    let mut world = World::<u32>::new(2);
    world.admit(1);
    let old = world.roster().unwrap().witness(1).unwrap();
    world.admit(1);
    let update = Update::read(world.group(), &forge(&world, 1, &[1], |_, _| ())[..]).unwrap();
    assert_fails(update.refresh(&old), "has been revoked");
}

#[test]
fn a_count_takes_no_memory_before_its_bytes_arrive() {
    let world = World::<u32>::new(32);
    let start =
        [&world.epoch.start(Kind::Update)[..], &[0; 8], &(1u64 << 32).to_le_bytes()].concat();
    assert_fails(Update::read(world.group(), &start[..]), "cut short");
}
