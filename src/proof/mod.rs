//! Three zero-knowledge arguments of knowledge, made non-interactive by Fiat and Shamir's transform.
//! Nothing here knows of groups.

pub(crate) mod compact;
mod pipeline;
pub(crate) mod rows;
pub(crate) mod slim;
pub mod stern;

use std::fmt;
use std::io::{Read, Write};
use std::str::FromStr;

use fdgs_kernels::{Buffer, Lane};

use crate::Error;

/// How a signature, opening or denial proves its claim. All work on the same keys and epochs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProofSystem {
    /// The paper's Stern-like protocol: tens of megabytes.
    #[default]
    Stern = 1,
    /// A Ligero-style argument, which is not the paper's: some hundred kilobytes.
    Compact,
    /// A sumcheck over the same commitment, which is not the paper's either: some tens of kilobytes.
    /// Its analysis goes to Johnson's bound, where that of `Compact` stays within unique decoding.
    Slim,
}

impl ProofSystem {
    /// Every proof system.
    pub const ALL: &[Self] = &[Self::Stern, Self::Compact, Self::Slim];

    /// `stern`, `compact` or `slim`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stern => "stern",
            Self::Compact => "compact",
            Self::Slim => "slim",
        }
    }

    pub(crate) fn from_byte(byte: u8) -> Result<Self, Error> {
        let known = Self::ALL.iter().copied().find(|&system| system as u8 == byte);
        known.ok_or_else(|| Error::malformed(format!("its proof system, {byte}, is unknown")))
    }
}

impl fmt::Display for ProofSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for ProofSystem {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().copied().find(|system| system.name() == name);
        known.ok_or_else(|| {
            Error::Argument(format!("unknown proof system {name:?}; choose stern, compact or slim"))
        })
    }
}

/// A claim that is stated as constraints, and for Stern.
pub(crate) trait Statement<L: Lane>: rows::Relation<L> {
    /// What the prover knows.
    type Secret;

    fn stern(&self) -> Result<impl stern::Relation<L>, Error>;
    fn stern_witness(&self, secret: &Self::Secret) -> Result<Buffer<L>, Error>;

    fn constrained_witness(&self, secret: &Self::Secret) -> Result<Buffer<L>, Error>;
}

/// What a prover takes besides the statement and the secret.
#[derive(Clone, Copy)]
pub(crate) struct Binding<'a> {
    /// What the challenges are bound to. It must determine the statement.
    pub(crate) context: &'a [u8],
    /// The source of all coins. It must be secret, and never be used with another context or secret.
    pub(crate) seed: &'a [u8],
}

/// The proof systems, for one parameter set.
#[derive(Debug)]
pub(crate) struct Provers<L: Lane> {
    pub(crate) stern: stern::Stern<L>,
    pub(crate) compact: compact::Compact<L>,
    pub(crate) slim: slim::Slim<L>,
}

impl<L: Lane> Provers<L> {
    /// Refuses a statement that `system` cannot handle with this set.
    pub(crate) fn check(
        &self,
        system: ProofSystem,
        statement: &impl Statement<L>,
    ) -> Result<(), Error> {
        match system {
            ProofSystem::Stern => Ok(()),
            ProofSystem::Compact => self.compact.plan(statement).map(drop),
            ProofSystem::Slim => self.slim.plan(statement.shape()).map(drop),
        }
    }

    /// Proves `statement`, whether or not `secret` satisfies it.
    pub(crate) fn prove<S: Statement<L>>(
        &self,
        system: ProofSystem,
        statement: &S,
        secret: &S::Secret,
        Binding { context, seed }: Binding<'_>,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        match system {
            ProofSystem::Stern => self.stern.prove_seeded(
                &statement.stern()?,
                statement.stern_witness(secret)?,
                context,
                seed,
                output,
            ),
            ProofSystem::Compact => self.compact.prove(
                statement,
                &statement.constrained_witness(secret)?,
                context,
                seed,
                output,
            ),
            ProofSystem::Slim => self.slim.prove(
                statement,
                &statement.constrained_witness(secret)?,
                context,
                seed,
                output,
            ),
        }
    }

    /// Reads exactly one proof, and checks it.
    pub(crate) fn verify(
        &self,
        system: ProofSystem,
        statement: &impl Statement<L>,
        context: &[u8],
        input: &mut dyn Read,
    ) -> Result<(), Error> {
        match system {
            ProofSystem::Stern => self.stern.verify_prefix(&statement.stern()?, context, input),
            ProofSystem::Compact => self.compact.verify(statement, context, input),
            ProofSystem::Slim => self.slim.verify(statement, context, input),
        }
    }
}
