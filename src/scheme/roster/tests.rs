//! What a check catches, wherever it lies among the runs that are read and the prefixes that are kept.

use std::io::Cursor;

use super::{Layout, Roster, write};
use crate::Error;
use crate::ground::testing::{assert_fails, flipped};
use crate::scheme::tests::{Width, World, on_both_widths};

on_both_widths!(
    any_wrong_node_is_caught,
    a_misordered_table_is_caught,
    a_misspelt_or_repeated_key_is_caught,
    keys_that_start_alike_are_told_apart,
);

const MEMBERS: u32 = 301;
const MISMATCH: &str = "does not match its epoch's root";

fn crowd<L: Width>() -> World<L> {
    let mut world = World::new(9);
    for index in 0..MEMBERS {
        let key = world.outsider();
        world.tree.update(index, key.public().leaf()).unwrap();
    }
    world.revoke(7);
    world
}

fn bytes<L: Width>(world: &World<L>) -> Vec<u8> {
    let leaves = (0..MEMBERS).flat_map(|index| world.tree.leaf(index).unwrap());
    let mut bytes = Vec::new();
    write(&world.epoch, leaves.copied().collect(), &mut bytes).unwrap();
    bytes
}

fn check<L: Width>(world: &World<L>, bytes: Vec<u8>) -> Result<Layout, Error> {
    let roster = Roster::open(world.group(), Cursor::new(bytes))?;
    roster.check().map(|()| roster.layout)
}

fn swapped(bytes: &[u8], layout: Layout, rank: u64) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[(layout.start + 4 * rank) as usize..][..8].rotate_left(4);
    bytes
}

/// In the set with 32-bit lanes, a node's last bit is padding.
fn any_wrong_node_is_caught<L: Width>() {
    let world = crowd::<L>();
    let good = bytes(&world);
    let layout = check(&world, good.clone()).unwrap();
    for height in 0..9 {
        for position in [0, layout.width(height) / 2, layout.width(height) - 1] {
            let start = layout.level(height) + position * layout.node_len;
            for (at, mask) in [(start, 1), (start + layout.node_len - 1, 0x80)] {
                assert_fails(check(&world, flipped(&good, at as usize, mask)), MISMATCH);
            }
        }
    }
}

fn a_misordered_table_is_caught<L: Width>() {
    let world = crowd::<L>();
    let good = bytes(&world);
    let layout = check(&world, good.clone()).unwrap();
    for rank in (0..layout.members - 1).step_by(15) {
        assert_fails(check(&world, swapped(&good, layout, rank)), MISMATCH);
        // The next entry twice, an empty leaf, and one beyond the last.
        let at = (layout.start + 4 * rank) as usize;
        for entry in [&good[at + 4..at + 8], &7u32.to_le_bytes(), &MEMBERS.to_le_bytes()] {
            assert_fails(check(&world, [&good[..at], entry, &good[at + 4..]].concat()), MISMATCH);
        }
    }
}

fn a_misspelt_or_repeated_key_is_caught<L: Width>() {
    let mut world = crowd::<L>();
    let first = world.tree.leaf(0).unwrap().to_vec();
    let mut misspelt = vec![0xff; first.len()];
    *misspelt.last_mut().unwrap() &= !world.group().hasher().padding();
    for index in [1, 200, MEMBERS - 1] {
        let honest = world.tree.leaf(index).unwrap().to_vec();
        world.seat(index, &misspelt);
        assert_fails(check(&world, bytes(&world)), &format!("leaf {index} is not a canonical"));
        world.seat(index, &first);
        assert_fails(check(&world, bytes(&world)), &format!("two leaves, 0 and {index}"));
        world.seat(index, &honest);
    }
}

fn keys_that_start_alike_are_told_apart<L: Width>() {
    let mut world = crowd::<L>();
    let seats = [(250, 1), (3, 2), (2, 3), (260, 4)];
    for (index, byte) in seats {
        let mut leaf = vec![0; world.group().hasher().node_len()];
        leaf[4] = byte;
        world.seat(index, &leaf);
    }
    let good = bytes(&world);
    let layout = check(&world, good.clone()).unwrap();
    let table = seats.map(|(index, _)| index.to_le_bytes());
    assert_eq!(&good[layout.start as usize..][..16], table.as_flattened());
    for rank in 0..4 {
        assert_fails(check(&world, swapped(&good, layout, rank)), MISMATCH);
    }
}
