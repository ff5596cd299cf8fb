//! Statements of your own: bounded secret vectors and linear equations mod q, in any of the three
//! proof systems. This is ours, and not the paper's. `docs/statements.md` says what a proof shows.
//!
//! ```
//! use fdgs::statement::Term;
//! use fdgs::{ProofSystem, Statement, SysRng};
//!
//! // "I know s and e, with entries from −2 to 2, such that A·s + e = t."
//! let (a, t) = ([3, 1, 4, 1, 5, 9], [-6, -19]);
//! let mut statement = Statement::new(8380417, 128)?;
//! let (s, e) = (statement.secret(3, -2..=2)?, statement.secret(2, -2..=2)?);
//! statement.equation(&[Term::matrix(&a, s), Term::scalar(1, e)], &t)?;
//!
//! let mut proof = Vec::new();
//! let witness = [(s, &[1, 0, -2][..]), (e, &[-1, -2][..])];
//! statement.prove(&witness, b"context", ProofSystem::Slim, &mut proof, &mut SysRng)?;
//! statement.verify(b"context", &proof[..], &[ProofSystem::Slim])?;
//! # Ok::<(), fdgs::Error>(())
//! ```

mod proving;
mod system;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::{Read, Write};
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};

use fdgs_kernels::Backend;
pub(crate) use proving::read_preamble;
use rand_core::TryCryptoRng;
use system::Draft;

use crate::ground::lanes::{Lanes, on_lanes};
use crate::ground::secret::fresh;
use crate::{Error, GroupId, ProofSystem};

/// The claim "I know these secrets, within their bounds, such that these equations hold mod q".
///
/// Prover and verifier each build it, with the same secrets and equations in the same order. Errors
/// number both from 0. Once it is built, any number of threads can use it.
pub struct Statement {
    /// Tells this statement's secrets from those of any other.
    serial: u64,
    draft: Lanes<Draft<u16>, Draft<u32>>,
}

/// The name of a secret vector in one [`Statement`]. It holds no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Secret {
    serial: u64,
    number: usize,
}

/// A secret, with what stands before it in an equation. Entries are taken mod q.
#[derive(Clone, Copy, Debug)]
pub struct Term<'a> {
    factor: Coefficient<'a>,
    secret: Secret,
}

#[derive(Clone, Copy, Debug)]
enum Coefficient<'a> {
    Scalar(i64),
    Matrix(&'a [i64]),
}

/// The bytes in a statement's proof, whose length depends on its challenges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProofSize {
    /// The mean.
    pub expected: u64,
    /// The most that a proof can take.
    pub worst: u64,
}

impl<'a> Term<'a> {
    /// A matrix times `secret`. Its `entries` come row after row: one row for each entry of the
    /// equation's target, and one column for each entry of the secret.
    pub fn matrix(entries: &'a [i64], secret: Secret) -> Self {
        Self { factor: Coefficient::Matrix(entries), secret }
    }

    /// `scalar` times `secret`, which must be as long as the equation's target.
    pub fn scalar(scalar: i64, secret: Secret) -> Self {
        Self { factor: Coefficient::Scalar(scalar), secret }
    }
}

impl Statement {
    /// An empty statement. The `modulus` is a prime from 7 to 2³⁰, and `security` is 8 to 256 bits.
    pub fn new(modulus: u32, security: u32) -> Result<Self, Error> {
        Self::new_on(Backend::best(), modulus, security)
    }

    /// Like [`new`](Self::new), on a chosen back end.
    pub fn new_on(backend: Backend, modulus: u32, security: u32) -> Result<Self, Error> {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        let draft = match modulus {
            ..0x10000 => Lanes::Narrow(Draft::new(backend, modulus, security)?),
            _ => Lanes::Wide(Draft::new(backend, modulus, security)?),
        };
        Ok(Self { serial: SERIALS.fetch_add(1, Ordering::Relaxed), draft })
    }

    /// q.
    pub fn modulus(&self) -> u32 {
        on_lanes!(&self.draft, draft => draft.level.modulus)
    }

    /// The security level, in bits.
    pub fn security(&self) -> u32 {
        on_lanes!(&self.draft, draft => draft.level.security)
    }

    /// Adds a secret of `len` entries. Its `bounds` must hold at most q integers.
    pub fn secret(&mut self, len: usize, bounds: RangeInclusive<i64>) -> Result<Secret, Error> {
        let number = on_lanes!(&mut self.draft, draft => draft.add_secret(len, bounds))?;
        Ok(Secret { serial: self.serial, number })
    }

    /// Adds the equation "the sum of `terms` is `target`, mod q". An error leaves the statement as it was.
    pub fn equation(&mut self, terms: &[Term<'_>], target: &[i64]) -> Result<(), Error> {
        terms.iter().try_for_each(|term| self.check_own(term.secret))?;
        on_lanes!(&mut self.draft, draft => draft.add_equation(terms, target))
    }

    /// The short name that the statement's proofs carry: the start of its hash.
    pub fn id(&self) -> Result<GroupId, Error> {
        on_lanes!(&self.draft, draft => Ok(draft.built()?.header().id))
    }

    /// The size of a proof, or why `system` has none for this statement.
    pub fn size(&self, system: ProofSystem) -> Result<ProofSize, Error> {
        on_lanes!(&self.draft, draft => draft.size(system))
    }

    /// Streams a proof to `output`. `witness` has the entries of each secret, as integers within its
    /// bounds or as their residues from 0 to q − 1. Nothing is written if it does not fit.
    ///
    /// The proof verifies only with the same `context`, which should say what it is for. `rng` gives
    /// 32 bytes, which are hashed with the witness, the statement and the context.
    pub fn prove<R: TryCryptoRng + ?Sized>(
        &self,
        witness: &[(Secret, &[i64])],
        context: &[u8],
        system: ProofSystem,
        mut output: impl Write,
        rng: &mut R,
    ) -> Result<(), Error> {
        witness.iter().try_for_each(|&(secret, _)| self.check_own(secret))?;
        self.prove_with(witness, context, system, &fresh(rng)?, &mut output)
    }

    fn prove_with(
        &self,
        witness: &[(Secret, &[i64])],
        context: &[u8],
        system: ProofSystem,
        fresh: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        on_lanes!(&self.draft, draft => draft.prove(witness, context, system, fresh, output))?;
        Ok(output.flush()?)
    }

    /// Checks that `proof`, read to its end, is one of this statement and `context`, and returns its
    /// proof system. If not, or if that is none of the `accepted`, the error is [`Error::Invalid`].
    pub fn verify(
        &self,
        context: &[u8],
        mut proof: impl Read,
        accepted: &[ProofSystem],
    ) -> Result<ProofSystem, Error> {
        on_lanes!(&self.draft, draft => draft.verify(context, &mut proof, accepted))
    }

    fn check_own(&self, secret: Secret) -> Result<(), Error> {
        if secret.serial == self.serial {
            return Ok(());
        }
        Err(Error::Argument(format!("secret {} belongs to another statement", secret.number)))
    }
}

impl fmt::Debug for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (secrets, equations) = on_lanes!(&self.draft, draft => (draft.system.secrets.len(), draft.system.equations.len()));
        f.debug_struct("Statement")
            .field("modulus", &self.modulus())
            .field("security", &self.security())
            .field("secrets", &secrets)
            .field("equations", &equations)
            .finish()
    }
}
