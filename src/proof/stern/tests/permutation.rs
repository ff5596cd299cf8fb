//! VALID and Γ, exhaustively on short blocks.

use std::collections::BTreeMap;

use fdgs_kernels::{Backend, Field};

use crate::ground::hash::Hashes;
use crate::proof::stern::permutation::{Passage, Passages, Permuter};
use crate::proof::stern::{Block, Layout};

const Q: u16 = 12289;

fn field() -> Field<u16> {
    Field::new(Q.into(), Backend::best()).unwrap()
}

/// Every vector of this length over 0, 1, −1 and 2.
fn vectors(len: usize) -> impl Iterator<Item = Vec<u16>> {
    (0..1usize << (2 * len))
        .map(move |n| (0..len).map(|i| [0, 1, Q - 1, 2][n >> (2 * i) & 3]).collect())
}

#[test]
fn valid_vectors_start_with_exactly_the_allowed_values() {
    // With each block, the size of its VALID set.
    let blocks = [
        (Block::binary(3), 8),
        (Block::binary(3).in_pieces(2), 6 * 2),
        (Block::binary(3).in_pieces(3), 20),
        (Block::binary(3).nonzero(), 10),
        (Block::binary(1).nonzero(), 1),
        (Block::ternary(2), 36),
        (Block::ternary(2).in_pieces(2), 90),
        (Block::ternary(2).nonzero(), 30),
        (Block::ternary(1).nonzero(), 2),
    ];
    for (block, size) in blocks {
        let allowed = |values: &[u16]| {
            values.iter().all(|value| [0, 1, Q - 1][..block.symbols].contains(value))
                && !(block.nonzero && values.iter().all(|&value| value == 0))
        };
        let is_valid = |extended: &Vec<u16>| block.faults(&field(), extended) == 0;
        let valid: Vec<_> = vectors(block.extended_len()).filter(is_valid).collect();
        assert_eq!(valid.len(), size, "{block:?}");
        assert!(valid.iter().all(|extended| allowed(&extended[..block.len])), "{block:?}");
        for mut values in vectors(block.len) {
            let expected = allowed(&values);
            values.resize(block.extended_len(), 0);
            block.extend(&field(), &mut values);
            assert_eq!(is_valid(&values), expected, "{block:?} {values:?}");
        }
    }
}

/// Zero knowledge needs t_z uniform in VALID, which a uniform permutation of each piece gives.
#[test]
fn permutations_are_uniform_and_can_be_undone() {
    let blocks = [
        (Block::binary(3), 8),
        (Block::binary(3).in_pieces(2), 24 * 2),
        (Block::binary(2).nonzero(), 6),
        (Block::ternary(2), 36),
        (Block::ternary(1).nonzero(), 2),
    ];
    let (field, mut permuter) = (field(), Permuter::default());
    let mut stream = Hashes::new(128, field.backend()).stream("test", &[]);
    for (block, permutations) in blocks {
        let placed = &Layout::new(&field, 0, &[block]).unwrap().blocks[0];
        let identity: Vec<u16> = (0..block.extended_len() as u16).collect();
        let mut counts = BTreeMap::new();
        for _ in 0..100 * permutations {
            let (mut forward, mut backward) = (identity.clone(), vec![0; block.len]);
            let passages = Passages {
                forward: Some(Passage { from: &identity, to: &mut forward }),
                backward: Some(Passage { from: &identity, to: &mut backward }),
            };
            permuter.permute(&field, &mut stream, placed, passages);
            assert!(backward.iter().map(|&to| forward[usize::from(to)]).eq(0..block.len as u16));
            *counts.entry(forward).or_insert(0) += 1;
        }
        assert_eq!(counts.len(), permutations, "{block:?}");
        let chi_squared: f64 = counts.values().map(|&n| f64::from(n - 100).powi(2) / 100.0).sum();
        let freedom = permutations as f64 - 1.0;
        assert!(chi_squared < freedom + 5.0 * (2.0 * freedom).sqrt(), "{block:?}: {chi_squared}");
    }
}
