//! A statistical check that signatures and denials do not show who signed: for two signers whose
//! indices differ in every bit, each bit of each kind of message is set about equally often.

use std::collections::BTreeMap;

use super::{MESSAGE, World};
use crate::proof::Statement;
use crate::proof::stern::{Layout, Relation};
use crate::relation::opening::Claim;
use crate::{Kind, ProofSystem};

/// The files from each signer. A bit that gives the signer away is √(2·48) ≈ 9.8 deviations out.
const SAMPLES: usize = 48;
/// Among 2¹⁸ independent bits, one is this far out less often than once in a thousand runs.
const LIMIT: f64 = 6.0;

/// For each kind of message: how many there were, and how often each bit was set.
#[derive(Default)]
struct Tally(BTreeMap<String, (f64, Vec<u32>)>);

impl Tally {
    fn add(&mut self, kind: &str, bytes: &[u8]) {
        let (total, counts) =
            self.0.entry(kind.into()).or_insert_with(|| (0.0, vec![0; 8 * bytes.len()]));
        *total += 1.0;
        for (counts, byte) in counts.chunks_exact_mut(8).zip(bytes) {
            (0..8).for_each(|bit| counts[bit] += u32::from(byte >> bit & 1));
        }
    }

    /// Cuts a file into parts that keep their places from one file to the next.
    fn add_file(&mut self, world: &World<u16>, kind: Kind, system: ProofSystem, file: &[u8]) {
        let (engine, ciphertexts) = (world.engine(), world.encrypt(&world.signer(0, None)));
        let (preamble, proof) = file.split_at(world.preamble_len(kind));
        self.add("preamble", preamble);
        match kind {
            Kind::Signature => {
                self.add_proof(
                    world,
                    &engine.signing(world.tree.root(), &ciphertexts),
                    system,
                    proof,
                );
            }
            _ => self.add_proof(
                world,
                &engine.opening(&[0; 34], Claim::DidNotSign, 1),
                system,
                proof,
            ),
        }
    }

    fn add_proof(
        &mut self,
        world: &World<u16>,
        statement: &impl Statement<u16>,
        system: ProofSystem,
        proof: &[u8],
    ) {
        let (provers, field) = (&world.engine().provers, world.field());
        if system == ProofSystem::Slim {
            // All but the nonce, which is small, and the Merkle path, whose length varies.
            let plan = provers.slim.plan(statement.shape()).unwrap();
            let (messages, rest) =
                proof.split_at(64 + plan.lists().map(|len| field.packed_len(len)).sum::<usize>());
            self.add("messages", messages);
            return self.add(
                "columns",
                &rest[8..][..plan.code.queries * (16 + field.packed_len(plan.rows()))],
            );
        }
        if system == ProofSystem::Compact {
            // All but the Merkle path, whose length varies.
            let plan = provers.compact.plan(statement).unwrap();
            let columns = plan.queries * (16 + field.packed_len(plan.column_len()));
            return self
                .add("proof", &proof[..64 + field.packed_len(plan.response_len()) + columns]);
        }
        let relation = statement.stern().unwrap();
        let layout = Layout::new(&field, relation.selectors(), &relation.blocks()).unwrap();
        let (start, mut rest) = proof.split_at(provers.stern.preamble_len());
        self.add("salt and digest", start);
        for challenge in provers.stern.challenges(&start[32..]) {
            let response = rest.split_off(..provers.stern.response_len(&layout, challenge));
            self.add(&format!("{challenge:?}"), response.unwrap());
        }
        assert!(rest.is_empty());
    }

    /// The greatest difference between the two frequencies of one bit, in standard deviations.
    fn distance(&self, other: &Self) -> f64 {
        let scores = self.0.iter().flat_map(|(kind, (m, left))| {
            let (n, right) = &other.0[kind];
            left.iter().zip(right).map(move |(&a, &b)| {
                let (a, b) = (f64::from(a), f64::from(b));
                let pooled = (a + b) / (m + n);
                let deviation = (pooled * (1.0 - pooled) * (1.0 / m + 1.0 / n)).sqrt();
                (a / m - b / n).abs() / deviation.max(1e-9)
            })
        });
        scores.fold(0.0, f64::max)
    }
}

/// The distance between the files for signers 0 and 3, after `leak` has seen each with its signer.
fn distance(kind: Kind, system: ProofSystem, leak: impl Fn(&mut [u8], u32)) -> f64 {
    let mut world = World::<u16>::new(2);
    let keys = [0, 1, 2, 3].map(|index| world.admit(index));
    let roster = world.roster().unwrap();
    let [first, second] = [0, 3].map(|signer| {
        let (mut tally, key) = (Tally::default(), &keys[signer as usize]);
        let signature = world.sign(signer, key, ProofSystem::Compact);
        for _ in 0..SAMPLES {
            let mut file = Vec::new();
            if kind == Kind::Signature {
                file = world.sign(signer, key, system);
            } else {
                let (system, rng) = (Some(system), &mut world.rng);
                world
                    .tracer
                    .deny(&roster, MESSAGE, &signature[..], 1, system, &mut file, rng)
                    .unwrap();
            }
            leak(&mut file, signer);
            tally.add_file(&world, kind, system, &file);
        }
        tally
    });
    first.distance(&second)
}

#[test]
fn signatures_do_not_show_the_signer() {
    for &system in ProofSystem::ALL {
        let distance = distance(Kind::Signature, system, |_, _| ());
        assert!(distance < LIMIT, "{system}: {distance}");
    }
}

#[test]
fn denials_do_not_show_the_signer() {
    for &system in ProofSystem::ALL {
        let distance = distance(Kind::Denial, system, |_, _| ());
        assert!(distance < LIMIT, "{system}: {distance}");
    }
}

#[test]
fn the_check_notices_one_leaked_bit() {
    let leak = |file: &mut [u8], signer| file[1000] = file[1000] & !1 | signer as u8 & 1;
    assert!(distance(Kind::Signature, ProofSystem::Compact, leak) > LIMIT);
}
