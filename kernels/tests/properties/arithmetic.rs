use fdgs_kernels::{Backend, Field, Lane, Strength, WideXof};
use proptest::prelude::*;

use crate::{Source, config, length, modulus, on_every_field};

fn check_slices<L: Lane>(field: Field<L>, len: usize, seed: u64) {
    let q = u64::from(field.modulus());
    let mut source = Source::new(seed);
    let (a, b) = (source.residues(&field, len), source.residues(&field, len));
    let factor = source.residues(&field, 1)[0];
    let plus = |factor: u64| -> Vec<L> {
        let sum = |(a, b): (&L, &L)| (u64::from(a.get()) + factor * u64::from(b.get())) % q;
        a.iter().zip(&b).map(|pair| L::new(sum(pair) as u32)).collect()
    };
    let mut results = [a.clone(), a.clone(), a.clone()];
    field.add_to(&mut results[0], &b);
    field.sub_from(&mut results[1], &b);
    field.add_scaled(&mut results[2], &b, factor);
    assert_eq!(results, [plus(1), plus(q - 1), plus(factor.get().into())], "{field:?}");

    if len > 0 {
        let mut runs = a.repeat(4);
        field.add_outer(&mut runs, &b, &[factor, L::ZERO, L::ONE]);
        assert_eq!(
            runs,
            [plus(factor.get().into()), plus(0), plus(1), plus(0)].concat(),
            "{field:?}"
        );
        let terms = source.residues(&field, 4 * len);
        field.scale_and_double(&mut runs, (&terms, factor), &b);
        for (at, (sum, term)) in runs.iter().zip(&terms).enumerate() {
            let [sum, term, factor, b] =
                [*sum, *term, factor, b[at % len]].map(|it| u64::from(it.get()));
            assert_eq!(sum, (term * factor + (b << (at / len))) % q, "{field:?}");
        }
    }

    for bit in [0, 1] {
        let mut result = a.clone();
        field.add_if(&mut result, &b, L::new(bit));
        assert_eq!(result, plus(bit.into()), "{field:?}");
    }

    let products = a.iter().zip(&b).map(|(a, b)| u64::from(a.get()) * u64::from(b.get()) % q);
    let mut result = a.clone();
    field.mul_by(&mut result, &b);
    assert!(result.iter().map(|x| u64::from(x.get())).eq(products.clone()), "{field:?}");
    assert_eq!(u64::from(field.dot(&a, &b).get()), products.sum::<u64>() % q, "{field:?}");
}

fn check_sampling<L: Lane>(field: Field<L>, len: usize, seed: u64) {
    let (q, radix) = (u64::from(field.modulus()), 1u64 << L::BITS);
    let mut plain = WideXof::new(Backend::SCALAR, Strength::Bits128, &seed.to_le_bytes());
    let mut expected = Vec::new();
    while expected.len() < len {
        let mut word = [0; 8];
        plain.fill(&mut word[..size_of::<L>()]);
        let product = u64::from_le_bytes(word) * q;
        if product % radix >= radix % q {
            expected.push(L::new((product / radix) as u32));
        }
    }
    let mut xof = WideXof::new(field.backend(), Strength::Bits128, &seed.to_le_bytes());
    let mut values = vec![L::ZERO; len];
    field.sample(&mut xof, &mut values);
    assert_eq!(values, expected, "{field:?}");

    let (mut next, mut expected_next) = ([0; 8], [0; 8]);
    xof.fill(&mut next);
    plain.fill(&mut expected_next);
    assert_eq!(next, expected_next, "sampling must stop at the last word used");
}

proptest! {
    #![proptest_config(config(128))]

    #[test]
    fn slices_match_the_definition(q in modulus(), len in length(), seed: u64) {
        on_every_field!(q, check_slices(len, seed));
    }

    #[test]
    fn sampling_matches_the_definition(q in modulus(), len in prop_oneof![length(), 4000usize..4200], seed: u64) {
        on_every_field!(q, check_sampling(len, seed));
    }

    #[test]
    fn reduction_matches_division(q in modulus(), x: u64) {
        let field = Field::<u32>::new(q, Backend::SCALAR).unwrap();
        for x in [x, 0, u64::MAX, 1 << 63, (1 << 63) - 1, x - x % u64::from(q)] {
            prop_assert_eq!(u64::from(field.reduce(x)), x % u64::from(q));
            prop_assert_eq!(i64::from(field.reduce_signed(x as i64)), (x as i64).rem_euclid(q.into()));
            let centred = field.centred(field.reduce(x));
            prop_assert!(centred.unsigned_abs() <= q / 2);
            prop_assert_eq!(field.reduce_signed(centred.into()), field.reduce(x));
        }
    }
}

#[test]
fn the_sampling_rule_gives_every_residue_equally_often() {
    for q in [3u32, 12289, 61441] {
        let mut counts = vec![0; q as usize];
        for word in (0..1u32 << 16).filter(|word| word * q % 65536 >= 65536 % q) {
            counts[(word * q / 65536) as usize] += 1;
        }
        assert!(counts.iter().all(|&count| count == 65536 / q));
    }
}

#[test]
fn inverses_multiply_to_one() {
    let field = Field::<u16>::new(12289, Backend::SCALAR).unwrap();
    assert!((1..12289).all(|a| field.mul(a, field.invert(a)) == 1));
    assert_eq!(field.invert(0), 0);
}
