//! Random statements, under provers who are honest or off by one, and the rule for the commitment.

use fdgs_kernels::{Backend, Buffer, Lane};

use super::system::Draft;
use super::{Coefficient, Secret, Term};
use crate::ground::testing::{Seeded, assert_fails};
use crate::{Error, ProofSystem, Refusal};

/// Moduli of both lane types. The first two allow only Stern's proof.
const MODULI: [u32; 7] = [7, (1 << 30) - 35, 7681, 12289, 65537, 8380417, 998244353];
const CONTEXT: &[u8] = b"context";

/// The number of a secret, and its matrix or its one scalar.
type RandomTerm = (usize, Vec<i64>);

/// Secrets with their bounds and entries, and equations in them.
#[derive(Clone)]
struct Random {
    modulus: u32,
    secrets: Vec<(i64, i64, Vec<i64>)>,
    /// The rows and the terms of each equation.
    equations: Vec<(usize, Vec<RandomTerm>)>,
}

impl Random {
    fn new(modulus: u32, rng: &mut Seeded) -> Self {
        let q = modulus as usize;
        let secret = |rng: &mut Seeded| {
            // Below q − 1, so that one past a bound is no other value in range.
            let span = [1, 2, 4, rng.below(q - 2) + 1, q - 2][rng.below(5)];
            let low = [0, -(span as i64) / 2, rng.below(1 << 31) as i64 * -1000][rng.below(3)];
            let values = (0..2 + rng.below(40)).map(|_| low + rng.below(span + 1) as i64);
            (low, low + span as i64, values.collect::<Vec<_>>())
        };
        let secrets: Vec<_> = (0..1 + rng.below(3)).map(|_| secret(rng)).collect();
        let equation = |rng: &mut Seeded| {
            let rows = secrets[rng.below(secrets.len())].2.len();
            let term = |rng: &mut Seeded| {
                let number = rng.below(secrets.len());
                let len = secrets[number].2.len();
                let entries = if len == rows && rng.below(2) == 0 { 1 } else { rows * len };
                (number, (0..entries).map(|_| rng.below(2 * q) as i64 - q as i64).collect())
            };
            (rows, (0..1 + rng.below(3)).map(|_| term(rng)).collect())
        };
        Self { modulus, equations: (0..1 + rng.below(3)).map(|_| equation(rng)).collect(), secrets }
    }

    /// The statement whose targets the secrets meet, but for an `error` in the very last entry.
    fn draft<L: Lane>(&self, error: i64) -> Draft<L> {
        let mut draft = Draft::new(Backend::best(), self.modulus, 24).unwrap();
        for (low, high, values) in &self.secrets {
            draft.add_secret(values.len(), *low..=*high).unwrap();
        }
        for (number, (rows, terms)) in self.equations.iter().enumerate() {
            let entry = |row: usize| {
                let products = terms.iter().flat_map(|(secret, factor)| {
                    let values = &self.secrets[*secret].2;
                    let (factor, values) = match factor.len() {
                        1 => (&factor[..], &values[row..]),
                        _ => (&factor[row * values.len()..], &values[..]),
                    };
                    factor.iter().zip(values).map(|(&a, &b)| i128::from(a) * i128::from(b))
                });
                (products.sum::<i128>() % i128::from(self.modulus)) as i64
            };
            let mut target: Vec<i64> = (0..*rows).map(entry).collect();
            target[rows - 1] += if number + 1 == self.equations.len() { error } else { 0 };
            let terms = terms.iter().map(|(number, entries)| Term {
                factor: if let [scalar] = entries[..] {
                    Coefficient::Scalar(scalar)
                } else {
                    Coefficient::Matrix(entries)
                },
                secret: Secret { serial: 0, number: *number },
            });
            draft.add_equation(&terms.collect::<Vec<_>>(), &target).unwrap();
        }
        draft
    }

    fn prove<L: Lane>(&self, draft: &Draft<L>, system: ProofSystem) -> Result<Vec<u8>, Error> {
        let secrets = self.secrets.iter().enumerate();
        let witness: Vec<_> =
            secrets.map(|(number, it)| (Secret { serial: 0, number }, &it.2[..])).collect();
        let mut proof = Vec::new();
        draft.prove(&witness, CONTEXT, system, b"fresh", &mut proof).map(|()| proof)
    }

    /// The verdict on the real prover with no check of its own. It takes the last entry of the last
    /// secret less `excess`, and adds that to the entry's bit of weight 1, which ends the witness.
    fn force<L: Lane>(
        &self,
        draft: &Draft<L>,
        system: ProofSystem,
        excess: i64,
    ) -> Option<Refusal> {
        let (field, relation) = (draft.system.field, draft.system.relation());
        let shift = |(low, _, values): &(i64, i64, Vec<i64>)| {
            Buffer::from(
                &values.iter().map(|value| field.reduce_signed(value - low)).collect::<Vec<_>>()[..],
            )
        };
        let mut known: Vec<_> = self.secrets.iter().map(shift).collect();
        let add = |entries: &mut [L], term| {
            field.add_to(entries.last_chunk_mut::<1>().unwrap(), &[field.reduce_signed(term)])
        };
        add(known.last_mut().unwrap(), -excess);
        let (mut witness, mut proof) = (relation.witness(system, &known).unwrap(), Vec::new());
        add(&mut witness, excess);
        draft.write(&relation, witness, (CONTEXT, system), b"fresh", &mut proof).unwrap();
        draft
            .verify(CONTEXT, &mut &proof[..], &[system])
            .err()
            .map(|error| error.refusal().unwrap())
    }

    /// Returns how many systems allow the statement.
    fn check<L: Lane>(&self) -> usize {
        let (draft, last) = (self.draft::<L>(0), self.secrets.len() - 1);
        let systems = ProofSystem::ALL.iter().copied().filter(|&system| draft.size(system).is_ok());
        let check = |&system: &ProofSystem| {
            let proof = self.prove(&draft, system).unwrap();
            assert_eq!(draft.verify(CONTEXT, &mut &proof[..], ProofSystem::ALL).unwrap(), system);
            assert!(proof.len() as u64 <= draft.size(system).unwrap().worst);

            let off = self.draft::<L>(1);
            assert_fails(
                self.prove(&off, system),
                &format!("satisfy equation {}", self.equations.len() - 1),
            );
            assert_eq!(self.force(&off, system, 0), Some(Refusal::Forged));

            for (bound, step) in [(self.secrets[last].0, -1), (self.secrets[last].1, 1)] {
                let with = |value: i64| {
                    let mut changed = self.clone();
                    *changed.secrets[last].2.last_mut().unwrap() = value;
                    (changed.draft::<L>(0), changed)
                };
                let ((at_draft, at), (past_draft, past)) = (with(bound), with(bound + step));
                assert_eq!(at.force(&at_draft, system, 0), None);
                // The equations hold, so only the range can stop it.
                assert_fails(
                    past.prove(&past_draft, system),
                    &format!("secret {last} has an entry"),
                );
                assert_eq!(past.force(&past_draft, system, step), Some(Refusal::Forged));
            }
        };
        systems.inspect(check).count()
    }
}

#[test]
fn random_statements_hold_exactly_for_a_true_witness() {
    let rng = &mut Seeded::new(20);
    for (number, modulus) in MODULI.into_iter().enumerate().cycle().take(3 * MODULI.len()) {
        let random = Random::new(modulus, rng);
        let systems = if modulus < 1 << 16 { random.check::<u16>() } else { random.check::<u32>() };
        assert_eq!(systems, if number < 2 { 1 } else { 3 }, "{modulus}");
    }
}

#[cfg(feature = "lab")]
#[test]
fn the_commitment_reaches_its_level() {
    use crate::params::attacks::Sis;
    use crate::proof::cost::Level;

    for modulus in
        [7, 11, 13, 23, 29, 97, 257, 3329, 12289, 49157, 8380417, 805306457, (1 << 30) - 35]
    {
        for security in [8, 16, 64, 128, 192, 256] {
            let rows = super::system::commitment_dimension(Level { security, modulus }).unwrap();
            let bits = Sis::of_hash(rows, modulus).bits();
            assert!(bits >= security.into(), "{bits} bits at q = {modulus}, λ = {security}");
        }
    }
}
