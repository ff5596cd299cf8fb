//! Checking and hashing what a user declares, and restating it for secrets that start at 0.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use fdgs_kernels::{Backend, Buffer, Field, Lane, Matrix, WideHash, memory};

use super::{Coefficient, Term};
use crate::ground::codec::Header;
use crate::ground::hash::Hashes;
use crate::params::{MAX_MATRIX_BYTES, is_odd_prime};
use crate::proof::Provers;
use crate::proof::cost::Level;
use crate::proof::stern::{MAX_WITNESS, Stern};
use crate::relation::linear::{Equation, Factor, System};
use crate::{Error, GroupId, Kind};

/// A statement so far.
pub(super) struct Draft<L: Lane> {
    pub(super) level: Level,
    /// The same statement about each secret minus its lower bound.
    pub(super) system: System<L>,
    pub(super) bounds: Vec<RangeInclusive<i64>>,
    /// The digests of the equations, joined.
    digests: Vec<u8>,
    bits: u64,
    matrix_bytes: u64,
    built: OnceLock<Built<L>>,
}

/// What is worked out on first use, and again only after a change.
pub(super) struct Built<L: Lane> {
    pub(super) digest: Buffer<u8>,
    pub(super) provers: Provers<L>,
}

impl<L: Lane> Built<L> {
    pub(super) fn header(&self) -> Header {
        Header { kind: Kind::Proof, id: GroupId::of(&self.digest) }
    }
}

/// The rows of Stern's commitment, ⌈8λ / ⌊log₂(q/3)⌋⌉, which is wire format. A collision needs a
/// short value in each row, which a random one is with probability 3/q.
pub(super) fn commitment_dimension(Level { security, modulus }: Level) -> Option<usize> {
    let bits_a_row = (modulus / 3).checked_ilog2().filter(|&bits| bits > 0)?;
    Some((8 * security).div_ceil(bits_a_row) as usize)
}

fn refuse<T>(problem: String) -> Result<T, Error> {
    Err(Error::Argument(problem))
}

impl<L: Lane> Draft<L> {
    pub(super) fn new(backend: Backend, modulus: u32, security: u32) -> Result<Self, Error> {
        let level = Level { security, modulus };
        if !(8..=256).contains(&security) {
            return refuse(format!("the security level must be 8 to 256 bits, not {security}"));
        }
        let Some(field) = Field::new(modulus, backend).ok().filter(|_| is_odd_prime(modulus))
        else {
            return refuse(format!("the modulus must be an odd prime below 2^30, not {modulus}"));
        };
        if commitment_dimension(level).is_none() {
            return refuse(format!("no commitment mod {modulus} binds; the least modulus is 7"));
        }
        Ok(Self {
            level,
            system: System { field, secrets: Vec::new(), equations: Vec::new() },
            bounds: Vec::new(),
            digests: Vec::new(),
            bits: 0,
            matrix_bytes: 0,
            built: OnceLock::new(),
        })
    }

    pub(super) fn add_secret(
        &mut self,
        len: usize,
        bounds: RangeInclusive<i64>,
    ) -> Result<usize, Error> {
        let (number, q, (low, high)) =
            (self.bounds.len(), self.level.modulus, bounds.clone().into_inner());
        if len == 0 {
            return refuse(format!("secret {number} has no entry"));
        }
        if low > high {
            return refuse(format!(
                "the lower bound of secret {number}, {low}, is above its upper bound, {high}"
            ));
        }
        if high.abs_diff(low) >= q.into() {
            return refuse(format!(
                "the bounds of secret {number}, {low} to {high}, are wider than the modulus, {q}"
            ));
        }
        // A secret with one possible value keeps one bit, which no equation uses.
        let bound = (high.abs_diff(low) as u32).max(1);
        let bits =
            (len as u64).saturating_mul((bound.ilog2() + 1).into()).saturating_add(self.bits);
        if bits > MAX_WITNESS as u64 {
            return refuse(format!(
                "with secret {number}, the secrets would have more than {MAX_WITNESS} bits"
            ));
        }
        (self.bits, self.built) = (bits, OnceLock::new());
        self.system.secrets.push((len, bound));
        self.bounds.push(bounds);
        Ok(number)
    }

    pub(super) fn add_equation(&mut self, terms: &[Term<'_>], target: &[i64]) -> Result<(), Error> {
        let matrix_bytes = self.check_equation(terms, target.len())?;
        let (field, hashes) = (self.system.field, Hashes::strongest(self.system.field.backend()));
        let (mut hash, mut equation) =
            (hashes.start(), Equation { terms: Vec::new(), target: memory::zeros(target.len())? });
        self.reduce(target, &mut equation.target, &mut hash);
        for &Term { factor, secret } in terms {
            let ((len, _), bounds) =
                (self.system.secrets[secret.number], &self.bounds[secret.number]);
            hash.update(&(secret.number as u32).to_le_bytes());
            hash.update(&[matches!(factor, Coefficient::Matrix(_)).into()]);
            let factor = match factor {
                Coefficient::Scalar(scalar) => {
                    let mut residue = [L::ZERO];
                    self.reduce(&[scalar], &mut residue, &mut hash);
                    Factor::Scalar(residue[0])
                }
                Coefficient::Matrix(entries) => {
                    let fill = |number: usize, row: &mut [L]| {
                        self.reduce(&entries[number * len..][..len], row, &mut hash)
                    };
                    Factor::Matrix(Matrix::try_zeros(field, target.len(), len)?.filled(fill))
                }
            };
            // factor·secret = factor·(secret − low) + factor·low, whose last term moves to the right.
            let mut lows = Buffer::try_public(len)?;
            lows.fill(field.neg(field.reduce_signed(*bounds.start())));
            factor.mul_add(&field, &[&lows], &mut [&mut equation.target]);
            if bounds.start() < bounds.end() {
                equation.terms.push((factor, secret.number));
            }
        }
        let counts = [target.len(), terms.len()].map(|count| (count as u32).to_le_bytes());
        self.digests.extend(&*hashes.finish(hash, "statement/equation", &[&counts[0], &counts[1]]));
        self.system.equations.push(equation);
        (self.matrix_bytes, self.built) = (matrix_bytes, OnceLock::new());
        Ok(())
    }

    /// Refuses terms that do not have so many `rows`, and returns the memory that all matrices would take.
    fn check_equation(&self, terms: &[Term<'_>], rows: usize) -> Result<u64, Error> {
        let (number, mut bytes) = (self.system.equations.len(), self.matrix_bytes);
        if terms.is_empty() || rows == 0 {
            return refuse(format!("equation {number} needs a term, and a target with an entry"));
        }
        for (position, &Term { factor, secret }) in terms.iter().enumerate() {
            let (len, _) = self.system.secrets[secret.number];
            let problem = match factor {
                Coefficient::Scalar(_) if len != rows => format!("a scalar times {len} entries"),
                Coefficient::Matrix(entries) if Some(entries.len()) != rows.checked_mul(len) => {
                    format!("a matrix of {} entries times {len} entries", entries.len())
                }
                Coefficient::Scalar(_) => continue,
                Coefficient::Matrix(_) => {
                    // Each row takes whole cache lines.
                    bytes +=
                        rows as u64 * (len as u64 * self.level.lane_len()).next_multiple_of(64);
                    continue;
                }
            };
            return refuse(format!(
                "term {position} of equation {number} is {problem}, but the target has {rows}"
            ));
        }
        if bytes > MAX_MATRIX_BYTES {
            let limit = MAX_MATRIX_BYTES / 1_000_000;
            return refuse(format!(
                "with equation {number}, the matrices would take more than {limit} MB"
            ));
        }
        Ok(bytes)
    }

    /// Writes the `residues` of `values`, and hashes them.
    fn reduce(&self, values: &[i64], residues: &mut [L], hash: &mut WideHash) {
        let field = &self.system.field;
        residues.iter_mut().zip(values).for_each(|(own, &value)| *own = field.reduce_signed(value));
        hash.update(bytemuck::cast_slice(residues));
    }

    pub(super) fn built(&self) -> Result<&Built<L>, Error> {
        let Self { level: level @ Level { security, modulus }, system, .. } = self;
        let (Some(rows), false) = (commitment_dimension(*level), system.equations.is_empty())
        else {
            return refuse("the statement has no equation, so there is nothing to prove".into());
        };
        Ok(self.built.get_or_init(|| {
            let hashes = Hashes::strongest(system.field.backend());
            let mut hash = hashes.start();
            for (&(len, _), bounds) in system.secrets.iter().zip(&self.bounds) {
                hash.update(&(len as u32).to_le_bytes());
                hash.update(&[bounds.start().to_le_bytes(), bounds.end().to_le_bytes()].concat());
            }
            hash.update(&self.digests);
            let [q, security_bytes, secrets] =
                [*modulus, *security, self.bounds.len() as u32].map(u32::to_le_bytes);
            let digest = hashes.finish(hash, "statement/digest", &[&q, &security_bytes, &secrets]);
            let seed = hashes.digest("statement/setup", &[&q, &security_bytes]);
            let stern = Stern::with_commitment(system.field, *security, &seed, rows);
            Built { digest, provers: Provers::new(stern, *security) }
        }))
    }
}
