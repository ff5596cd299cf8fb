//! Lindner and Peikert's encryption, under a tracer and a signer who go to its limits and past them.

use fdgs_kernels::{Backend, Buffer};

use super::dishonest::{refuse, refuse_claim, refuse_with};
use super::{ALPHABET, EQUATION, MESSAGE, Width, World, on_both_widths};
use crate::ground::testing::{Seeded, assert_fails};
use crate::lattice::DecryptionKey;
use crate::proof::Binding;
use crate::proof::rows::Relation;
use crate::relation::opening::{Claim, Tracer};
use crate::{Error, Kind, Params, ProofSystem, TracerKey};

on_both_widths!(
    a_ciphertext_is_the_formula_with_independent_noise,
    the_worst_noise_decrypts_right_and_frames_nobody,
    a_set_with_any_more_noise_is_refused,
    a_coin_just_out_of_range_is_rejected,
    the_ciphertexts_must_hold_one_index,
);

/// The largest n_E that the modulus allows with this β, so that Y is the worst noise, and `more`.
fn loud_set<L: Width>(more: u32) -> Result<Params, Error> {
    let (dimension, noise) = match L::BITS {
        16 => (42, "kind = 'uniform', bound = 6"),
        _ => (35, "kind = 'gaussian', sigma = 9, bound = 20"),
    };
    let text = format!(
        "name = 'loud'\nsecurity = 16\nmodulus = {}\nhash.dimension = 5\n\
         encryption = {{ scheme = 'lindner-peikert', dimension = {}, noise = {{ {noise} }} }}",
        L::params().modulus(),
        dimension + more
    );
    Params::from_toml(text.as_bytes())
}

fn honest<L: Width>() -> World<L> {
    World::under(TracerKey::generate(&loud_set::<L>(0).unwrap(), 2, &mut Seeded::new(1)).unwrap())
}

fn a_ciphertext_is_the_formula_with_independent_noise<L: Width>() {
    let world = honest::<L>();
    let (engine, field, signer) = (world.engine(), world.field(), world.signer(2, None));
    let (encryption, n) = (&engine.encryption, engine.encryption.dimension());
    assert_eq!((encryption.samples(), signer.coins.len()), (n, 2 * (2 * n + 2)));
    let sizes = || signer.coins.iter().map(|&coin| field.centred(coin));
    assert!(sizes().all(|size| size.unsigned_abs() <= encryption.noise.bound()));
    assert!(sizes().any(|size| size < -1) && sizes().any(|size| size > 1));

    let (first, second) = signer.coins.split_at(2 * n + 2);
    for part in [0..n, n..2 * n, 2 * n..2 * n + 2] {
        assert_ne!(first[part.clone()], second[part]);
    }
    for (number, coins) in [first, second].into_iter().enumerate() {
        let (r, mut due) = (&coins[..n], coins[n..].to_vec());
        encryption.matrix.expand().unwrap().mul_add(&[r], &mut [&mut due[..n]]);
        for (j, set) in [encryption.half(), L::ZERO].into_iter().enumerate() {
            let row: Vec<L> = engine.keys[number].row(j).collect();
            due[n + j] = field.add(due[n + j], field.add(field.dot(&row, r), set));
        }
        assert_eq!(world.encrypt(&signer)[number], due);
    }
}

/// With every entry of E, r, e′ and e″ at ±β, and of S at ∓β, all terms of eⱼ·r − sⱼ·e′ + e″ⱼ agree.
fn the_worst_noise_decrypts_right_and_frames_nobody<L: Width>() {
    let (params, mut setup) = (loud_set::<L>(0).unwrap(), Vec::new());
    params.encode(&mut setup);
    setup.extend([2; 33]);
    let (dimensions, bound) = (params.at_depth(2).unwrap(), i64::from(params.noise().bound()));
    let tracer = TracerKey::build(Backend::best(), &params, dimensions, setup, L::wrap, |scheme| {
        let mut key = Buffer::new(2 * scheme.key_row_len());
        for (number, part) in key.chunks_exact_mut(scheme.dimension()).enumerate() {
            part.fill(scheme.field.reduce_signed([-bound, bound][number % 2]));
        }
        Ok(DecryptionKey(key))
    });
    let mut world = World::<L>::under(tracer.unwrap());
    let keys = [0, 1, 2, 3].map(|index| world.admit(index));

    for (sign, system) in
        [1, -1].into_iter().flat_map(|s| ProofSystem::ALL.iter().map(move |&p| (s, p)))
    {
        // The index has a clear bit and a set one.
        let mut signer = world.signer(1, Some(&keys[1]));
        signer.coins.fill(world.field().reduce_signed(sign * bound));
        let signature = &world.force_signature(system, &world.encrypt(&signer), &signer)[..];
        let limit = world.field().reduce_signed(sign * i64::from(dimensions.noise_limit));
        let at_the_limit = |tracer: &mut Tracer<L>| assert_eq!(*tracer.noise, [limit; 2]);
        let opening = world.force_opening(signature, (Claim::Signed, 1), system, at_the_limit);
        assert_eq!(world.epoch.judge(MESSAGE, signature, &opening[..]).unwrap().index, 1);
        if system == ProofSystem::Compact {
            for victim in [0, 3] {
                let misread = |tracer: &mut Tracer<L>| world.misread(tracer, victim);
                refuse_claim(&world, signature, (Claim::Signed, victim), misread, EQUATION);
                refuse_claim(&world, signature, (Claim::DidNotSign, 1), misread, EQUATION);
            }
        }
    }
}

fn a_set_with_any_more_noise_is_refused<L: Width>() {
    assert_fails(loud_set::<L>(1), "noise could break decryption");
}

fn a_coin_just_out_of_range_is_rejected<L: Width>() {
    let mut world = honest::<L>();
    let (key, field) = (world.admit(1), world.field());
    let (engine, n) = (world.engine(), world.engine().encryption.dimension());
    let (bound, len) = (i64::from(engine.encryption.noise.bound()), 2 * n + 2);
    // An entry of r, of e′ and of e″, in each ciphertext, on one side or the other.
    let entries = [0, n, 2 * n, len + n - 1, len + 2 * n - 1, 2 * len - 1];
    for (entry, sign) in entries.into_iter().zip([1, -1].into_iter().cycle()) {
        let with = |size: i64| {
            let mut signer = world.signer(1, Some(&key));
            signer.coins[entry] = field.reduce_signed(sign * size);
            signer
        };
        // Written in proper symbols, it breaks an equation.
        refuse(&world, &with(bound + 1), EQUATION);

        // Written so that the equations hold, it has a digit that is no symbol.
        for (system, reason) in ALPHABET {
            let verdict = |excess: i64| {
                let ciphertexts = world.encrypt(&with(bound + excess));
                let relation = engine.signing(world.tree.root(), &ciphertexts, (&[], &[]));
                let mut witness = relation.witness(system, &with(bound))?;
                // The coins end the digits, and the bits. The last plane of each has weight 1.
                let (end, span) = match system {
                    ProofSystem::Stern => (witness.len(), bound),
                    _ => (relation.shape().bits, 2 * bound),
                };
                let planes = span.ilog2() as usize + 1;
                let unit = end - (1 - entry / len) * planes * len - len + entry % len;
                witness[unit] = field.add(witness[unit], field.reduce_signed(sign * excess));
                let (binding, mut proof) = (Binding { context: b"", seed: b"seed" }, Vec::new());
                engine.provers.prove(system, &relation, witness, binding, &mut proof)?;
                engine.provers.verify((Kind::Signature, system), &relation, b"", &mut &proof[..])
            };
            verdict(0).unwrap();
            assert_fails(verdict(1), reason);
        }
    }
}

fn the_ciphertexts_must_hold_one_index<L: Width>() {
    let mut world = honest::<L>();
    let [_, key] = [0, 1].map(|index| world.admit(index));
    let signer = world.signer(1, Some(&key));
    for wrong in 0..2 {
        let mut ciphertexts = world.encrypt(&signer);
        ciphertexts[wrong] = world.encrypt(&world.signer(0, None))[wrong].clone();
        refuse_with(&world, &ciphertexts, &signer, EQUATION);
    }
}
