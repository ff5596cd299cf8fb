use std::collections::HashMap;

use fdgs_kernels::{Backend, Direction, Field, Lane, Shuffle, Strength, WideXof};
use proptest::prelude::*;

use crate::{Source, bit, config, length, modulus, on_every_field};

fn check_swaps<L: Lane>(field: Field<L>, len: usize, seed: u64) {
    let mut source = Source::new(seed);
    let (a, b) = (source.residues(&field, len), source.residues(&field, len));
    let plane = source.bytes(len.div_ceil(8));
    let (mut left, mut right) = (a.clone(), b.clone());
    field.swap_where(&mut left, &mut right, &plane);
    let mut chosen = source.residues(&field, len);
    field.select(&mut chosen, &a, &b, &plane);
    assert_eq!(chosen, left);
    for i in 0..len {
        assert_eq!((left[i], right[i]), if bit(&plane, i) { (b[i], a[i]) } else { (a[i], b[i]) });
    }
}

fn stream(backend: Backend, seed: u64) -> WideXof {
    WideXof::new(backend, Strength::Bits128, &seed.to_le_bytes())
}

/// The positions in the order of their keys, and how many draws that took.
fn plain_shuffle(len: usize, seed: u64) -> (Vec<u32>, usize) {
    let (mut xof, mut keys) = (stream(Backend::SCALAR, seed), vec![0u32; len]);
    for draws in 1.. {
        xof.fill(bytemuck::cast_slice_mut(&mut keys));
        let mut order: Vec<u32> = (0..len as u32).collect();
        order.sort_by_key(|&i| keys[i as usize]);
        if order.windows(2).all(|pair| keys[pair[0] as usize] != keys[pair[1] as usize]) {
            return (order, draws);
        }
    }
    unreachable!()
}

fn check_shuffle<L: Lane>(backend: Backend, expected: &[u32], seed: u64) {
    let mut shuffle = Shuffle::new(backend);
    shuffle.sample(&mut stream(backend, !seed), 100);
    shuffle.sample(&mut stream(backend, seed), expected.len());
    let identity: Vec<L> = (0..expected.len() as u32).map(L::new).collect();
    let mut values = identity.clone();
    let (front, back) = values.split_at_mut(expected.len() / 3);
    shuffle.apply(&mut [front, back], Direction::Forward);
    assert!(values.iter().zip(expected).all(|(&a, &b)| a == L::new(b)), "{backend}");
    shuffle.apply(&mut [&mut values], Direction::Backward);
    assert!(values == identity, "{backend}");
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn swaps_match_the_definition(q in modulus(), len in length(), seed: u64) {
        on_every_field!(q, check_swaps(len, seed));
    }

    #[test]
    fn shuffles_sort_their_keys(len in length(), seed: u64) {
        let (expected, _) = plain_shuffle(len, seed);
        for backend in Backend::available() {
            check_shuffle::<u16>(backend, &expected, seed);
            check_shuffle::<u32>(backend, &expected, seed);
        }
    }
}

#[test]
fn tied_keys_are_drawn_again() {
    let tied =
        |seed| Some((seed, plain_shuffle(30_000, seed))).filter(|(_, (_, draws))| *draws > 1);
    let (seed, (expected, _)) = (0..).find_map(tied).unwrap();
    for backend in Backend::available() {
        check_shuffle::<u32>(backend, &expected, seed);
    }
}

#[test]
fn all_orders_are_about_equally_likely() {
    let (mut shuffle, mut xof) = (Shuffle::new(Backend::best()), stream(Backend::best(), 1));
    let mut counts: HashMap<[u16; 4], f64> = HashMap::new();
    for _ in 0..24 * 200 {
        let mut order = [0, 1, 2, 3];
        shuffle.sample(&mut xof, 4);
        shuffle.apply(&mut [&mut order], Direction::Forward);
        *counts.entry(order).or_default() += 1.0;
    }
    assert_eq!(counts.len(), 24);
    // χ² with 23 degrees of freedom exceeds 50 once in a thousand tries.
    assert!(counts.values().map(|count| (count - 200.0).powi(2) / 200.0).sum::<f64>() < 50.0);
}
