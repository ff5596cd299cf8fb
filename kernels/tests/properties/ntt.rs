use fdgs_kernels::{Backend, Domain, Error, Field, Lane};
use proptest::prelude::*;

use crate::{Source, bit, config, on_every_field};

/// Primes with their least primitive roots.
const PRIMES: [(u32, u32); 6] =
    [(257, 3), (12289, 11), (61441, 17), (65537, 3), (147457, 10), (998244353, 3)];

fn check<L: Lane>(
    field: Field<L>,
    generator: u32,
    levels: u32,
    coset: u32,
    width: usize,
    seed: u64,
) {
    let (q, size, generator) = (field.modulus(), 1usize << levels, L::new(generator));
    let mut source = Source::new(seed);
    let coefficients = source.residues(&field, size * width);
    let mut expected = Vec::new();
    for position in 0..size as u32 {
        let x = field.pow_vartime(
            generator,
            coset + ((q - 1) >> levels) * (position.reverse_bits() >> (32 - levels)),
        );
        let horner = |lane| {
            (0..size).rfold(L::ZERO, |sum, i| {
                field.add(field.mul(sum, x), coefficients[i * width + lane])
            })
        };
        expected.extend((0..width).map(horner));
    }

    let domain = Domain::new(field, size).unwrap();
    assert_eq!(domain.power_on(coset), field.pow_vartime(generator, coset << levels));
    let mut table = coefficients.clone();
    domain.evaluation(coset).apply(&mut table);
    assert_eq!(table, expected, "{field:?}");
    domain.interpolation(coset).apply(&mut table);
    assert_eq!(table, coefficients, "{field:?}");

    let coins = source.bytes(size);
    let positions: Vec<_> =
        (0..size).filter(|&p| bit(&coins, 2 * p) && bit(&coins, 2 * p + 1)).collect();
    table.fill(L::ONE);
    domain.interpolation(coset).apply_to(&expected, &mut table);
    assert_eq!(table, coefficients, "{field:?}");
    table.fill(L::ONE);
    domain.evaluation_at(coset, &positions).apply_to(&coefficients, &mut table);
    for p in positions {
        assert_eq!(table[p * width..][..width], expected[p * width..][..width], "{field:?}");
    }
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn transforms_match_horners_rule(
        (q, generator) in prop::sample::select(&PRIMES[..]),
        levels in 1u32..7, coset in 0u32..9, width in 0usize..70, seed: u64,
    ) {
        on_every_field!(q, check(generator, levels, coset, width, seed));
    }
}

#[test]
fn a_missing_subgroup_is_refused() {
    for (q, size) in [(12289, 0), (12289, 1), (12289, 3), (12289, 8192), (65, 4)] {
        let field = Field::<u16>::new(q, Backend::SCALAR).unwrap();
        assert_eq!(Domain::new(field, size).err(), Some(Error::NoSubgroup(size)));
    }
}
