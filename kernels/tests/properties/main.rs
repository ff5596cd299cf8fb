//! Every back end that this CPU has, the scalar one included, against a plain definition of each
//! kernel. All must give the definition's exact output, so they also equal one another.

mod arithmetic;
mod extension;
mod ntt;
mod packing;
mod product;
mod shuffle;
mod sponge;
mod subsets;

use fdgs_kernels::{Backend, Error, Field, Lane};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2017),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Odd moduli of every size, with the built-in sets' and those at the edges of each lane width.
fn modulus() -> impl Strategy<Value = u32> {
    let edges = vec![
        3,
        5,
        257,
        12289,
        32767,
        32769,
        61441,
        65521,
        65535,
        65537,
        114689,
        147457,
        67104769,
        (1 << 30) - 35,
        (1 << 30) - 1,
    ];
    let any_size = (2u32..=30, any::<u32>()).prop_map(|(bits, x)| (x >> (32 - bits) | 1).max(3));
    prop_oneof![3 => prop::sample::select(edges), 1 => any_size]
}

/// Lengths on both sides of every lane boundary, and some long ones.
fn length() -> impl Strategy<Value = usize> {
    prop_oneof![3 => 0usize..70, 1 => 70usize..700]
}

/// Calls a function, generic over the lane, with each field that can hold `$q`.
macro_rules! on_every_field {
    ($q:expr, $check:ident($($arg:expr),*)) => {
        for backend in fdgs_kernels::Backend::available() {
            if $q < 1 << 16 {
                $check(fdgs_kernels::Field::<u16>::new($q, backend).unwrap(), $($arg),*);
            }
            $check(fdgs_kernels::Field::<u32>::new($q, backend).unwrap(), $($arg),*);
        }
    };
}
use on_every_field;

/// Test inputs: random, or made of the extreme values that overflow first.
struct Source(Xoshiro256PlusPlus);

impl Source {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn bytes(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        self.0.fill_bytes(&mut bytes);
        bytes
    }

    fn residues<L: Lane>(&mut self, field: &Field<L>, len: usize) -> Vec<L> {
        let q = field.modulus();
        let extremes = [0, 1, q - 1, q / 2, q / 2 + 1, (q / 2) & !255 | 128].map(|x| x % q);
        let style = self.0.next_u32() as usize % 12;
        let mut draw = || match style {
            0..6 => extremes[style],
            6 => extremes[self.0.next_u32() as usize % 6],
            _ => self.0.next_u32() % q,
        };
        (0..len).map(|_| L::new(draw())).collect()
    }
}

fn bit(plane: &[u8], position: usize) -> bool {
    plane[position / 8] >> (position % 8) & 1 == 1
}

#[test]
fn back_ends_parse_only_where_they_run() {
    println!("back ends under test: {:?}", Backend::available());
    for name in ["scalar", "avx2", "avx512", "neon", "simd128"] {
        let available = Backend::available().into_iter().find(|backend| backend.name() == name);
        assert_eq!(name.parse(), available.ok_or(Error::UnavailableBackend(name.into())));
    }
    assert_eq!("auto".parse(), Ok(Backend::best()));
    assert_eq!("sse".parse::<Backend>(), Err(Error::UnknownBackend("sse".into())));
}

/// Lets a run under emulation prove that it exercised the instruction sets it meant to.
#[test]
fn detection_finds_the_expected_back_ends() {
    let names: Vec<_> = Backend::available().into_iter().map(Backend::name).collect();
    assert_eq!(names[0], "scalar");
    if let Ok(expected) = std::env::var("FDGS_EXPECT_BACKENDS") {
        assert_eq!(names.join(","), expected);
    }
    assert_eq!(cfg!(target_feature = "simd128"), names.contains(&"simd128"));
    #[cfg(target_arch = "aarch64")]
    if let Ok(expected) = std::env::var("FDGS_EXPECT_SHA3") {
        assert_eq!(std::arch::is_aarch64_feature_detected!("sha3").to_string(), expected);
    }
}

#[test]
fn unusable_moduli_are_refused() {
    for q in [0, 1, 2, 4096, 65537] {
        assert_eq!(Field::<u16>::new(q, Backend::SCALAR), Err(Error::Modulus(q)));
    }
    assert!(Field::<u32>::new((1 << 30) + 3, Backend::SCALAR).is_err());
}
