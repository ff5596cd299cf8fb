use fdgs_kernels::extension::{Elements, Extension};
use fdgs_kernels::work::Puzzle;
use fdgs_kernels::{Backend, Field, Lane, Strength};
use proptest::prelude::*;
use turboshake::digest::ExtendableOutput;
use turboshake::{CTurboShake128, CTurboShake256};

use crate::{Source, config, on_every_field};

/// The remainder of a polynomial by a monic one, with coefficients lowest first.
fn remainder(mut dividend: Vec<u128>, divisor: &[u128], q: u128) -> Vec<u128> {
    while dividend.len() >= divisor.len() {
        let (top, shift) = (dividend[dividend.len() - 1] % q, dividend.len() - divisor.len());
        dividend[shift..].iter_mut().zip(divisor).for_each(|(own, d)| *own += (q - top) * d);
        dividend.pop();
    }
    dividend.into_iter().map(|value| value % q).collect()
}

/// X^σ − X − c.
fn trinomial(degree: usize, constant: u128, q: u128) -> Vec<u128> {
    [vec![q - constant, q - 1], vec![0; degree - 2], vec![1]].concat()
}

fn element<L: Lane>(list: &Elements<L>, position: usize) -> Vec<u128> {
    list.planes().map(|plane| plane[position].get().into()).collect()
}

fn check<L: Lane>(field: Field<L>, degree: usize, count: usize, seed: u64) {
    let (extension, mut source) = (Extension::new(field, degree).unwrap(), Source::new(seed));
    let q = u128::from(field.modulus());
    let modulus = trinomial(degree, extension.constant().get().into(), q);
    // Σ a·b.
    let sum_of = |pairs: Vec<[Vec<u128>; 2]>| {
        let mut wide = vec![0; 2 * degree];
        for [a, b] in pairs {
            (0..a.len()).for_each(|i| (0..b.len()).for_each(|j| wide[i + j] += a[i] * b[j]));
        }
        remainder(wide, &modulus, q)
    };
    let mut list = |degree: usize, count: usize| {
        Elements::from_planes(source.residues(&field, degree * count).chunks(count))
    };
    let (left, right, factor) = (list(degree, count), list(degree, count), list(degree, 1));

    for other in [&right, &left] {
        let products = extension.product(&left, other);
        for i in 0..count {
            assert_eq!(
                element(&products, i),
                sum_of(vec![[element(&left, i), element(other, i)]]),
                "{field:?}"
            );
        }
        let pairs = (0..count).map(|i| [element(&left, i), element(other, i)]).collect();
        assert_eq!(element(&extension.dot(&left, other), 0), sum_of(pairs), "{field:?}");

        // A fold: low + factor·slope.
        let mut folded = left.clone();
        extension.add_scaled(&mut folded, other, &factor);
        for i in 0..count {
            let terms =
                vec![[element(&left, i), vec![1]], [element(other, i), element(&factor, 0)]];
            assert_eq!(element(&folded, i), sum_of(terms), "{field:?}");
        }
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn arithmetic_in_the_extension_matches_the_schoolbook(
        q in prop::sample::select(vec![641u32, 12289, 61441, 65521, 65537, 147457, (1 << 30) - 35]),
        degree in prop_oneof![4 => 2usize..14, 1 => Just(32)],
        count in prop_oneof![1usize..70, 120usize..200],
        seed: u64,
    ) {
        on_every_field!(q, check(degree, count, seed));
    }

    #[test]
    fn the_least_nonce_is_that_of_plain_turboshake(len in 0usize..=64, bits in 0u32..6, first in 0u64..1 << 40, seed: u64) {
        let challenge = Source::new(seed).bytes(len);
        for strength in [Strength::Bits128, Strength::Bits256] {
            let solves = |nonce: &u64| {
                let (input, mut word) = ([&nonce.to_le_bytes(), &challenge[..]].concat(), [0; 8]);
                match strength {
                    Strength::Bits128 => CTurboShake128::<6>::digest_xof(input, &mut word),
                    _ => CTurboShake256::<6>::digest_xof(input, &mut word),
                }
                u64::from_le_bytes(word).trailing_zeros() >= bits
            };
            let least = (first..).find(solves).unwrap();
            for backend in Backend::available() {
                let puzzle = Puzzle::new(backend, strength, 6, &challenge, bits);
                prop_assert_eq!((puzzle.solve(first..least), puzzle.solve(first..least + 50)), (None, Some(least)));
                prop_assert!((first..=least).all(|nonce| puzzle.is_solved_by(nonce) == (nonce == least)));
            }
        }
    }
}

#[test]
fn the_constant_is_the_least_that_no_trial_division_refutes() {
    for (q, degrees) in [(3u32, 2..13), (5, 2..9), (13, 2..8), (97, 2..6)] {
        for degree in degrees {
            let wide = u128::from(q);
            let is_irreducible = |&constant: &u32| {
                let monic = (1..=degree as u32 / 2).flat_map(|d| wide.pow(d)..2 * wide.pow(d));
                let digits = |n: u128| {
                    (0..=n.ilog(wide)).map(|i| n / wide.pow(i) % wide).collect::<Vec<_>>()
                };
                let whole = trinomial(degree, constant.into(), wide);
                monic
                    .map(digits)
                    .all(|divisor| remainder(whole.clone(), &divisor, wide).iter().any(|&x| x != 0))
            };
            let found = Extension::new(Field::<u16>::new(q, Backend::best()).unwrap(), degree);
            assert_eq!(
                found.map(|it| it.constant().get()),
                (1..q).find(is_irreducible),
                "{q}, {degree}"
            );
        }
    }
}
