//! A statistical check that signatures and denials do not show who signed: for two signers whose
//! indices differ in every bit, each bit of each kind of message is set about equally often.
//!
//! It sees a missing permutation, or a field that depends on the signer. It cannot see a missing mask
//! of a compact or slim proof, which random challenges would disguise: their `hiding` tests do.

use std::collections::BTreeMap;

use super::{MESSAGE, World};
use crate::ground::testing::toy;
use crate::proof::Provers;
use crate::sizes::Model;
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
    fn add_file(&mut self, model: &Model, kind: Kind, system: ProofSystem, file: &[u8]) {
        let (preamble, proof) = file.split_at(model.preamble_len(kind));
        self.add("preamble", preamble);
        let (Provers { stern, .. }, outline) = (&model.provers, model.outline(kind));
        let (start, mut rest) = proof.split_at(stern.preamble_len());
        self.add("salt, and digest or root", start);
        if system != ProofSystem::Stern {
            // All but the Merkle path, whose length varies.
            let parts = model.provers.size(system, &outline).unwrap().parts;
            let len: f64 = parts[..parts.len() - 1].iter().map(|part| part.bytes).sum();
            return self.add("messages and columns", &rest[..len as usize]);
        }
        let layout = model.provers.layout(&outline).unwrap();
        for challenge in stern.challenges(&start[32..]) {
            let response = rest.split_off(..stern.response_len(&layout, challenge));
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

/// Requires that the files for signers 0 and 3 are alike, and would not be if the last bit of the
/// preamble, or one in the proof, gave the signer away.
fn compare(kind: Kind, system: ProofSystem) {
    let mut world = World::<u16>::new(2);
    let keys = [0, 1, 2, 3].map(|index| world.admit(index));
    let (roster, params) = (world.roster().unwrap(), toy());
    let model = Model::new(&params, 2).unwrap();
    let preamble_len = model.preamble_len(kind);
    // Stern's responses are pooled by challenge, which would dilute a leak in only one.
    let in_proof = if system == ProofSystem::Stern { 0 } else { 200 };
    let leaks = [None, Some(preamble_len - 1), Some(preamble_len + in_proof)];
    let [first, second] = [0, 3].map(|signer| {
        let (mut tallies, key) = (leaks.map(|_| Tally::default()), &keys[signer as usize]);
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
            for (tally, leak) in tallies.iter_mut().zip(leaks) {
                let mut file = file.clone();
                leak.inspect(|&at| file[at] = file[at] & !1 | signer as u8 & 1);
                tally.add_file(&model, kind, system, &file);
            }
        }
        tallies
    });
    for ((first, second), leak) in first.iter().zip(&second).zip(leaks) {
        let distance = first.distance(second);
        assert_eq!(distance > LIMIT, leak.is_some(), "{system}, leak at {leak:?}: {distance}");
    }
}

#[test]
fn signatures_do_not_show_the_signer() {
    ProofSystem::ALL.iter().for_each(|&system| compare(Kind::Signature, system));
}

#[test]
fn denials_do_not_show_the_signer() {
    ProofSystem::ALL.iter().for_each(|&system| compare(Kind::Denial, system));
}
