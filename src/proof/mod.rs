//! Three zero-knowledge arguments of knowledge, made non-interactive by Fiat and Shamir's transform.
//! Nothing here knows of groups.

pub(crate) mod compact;
pub(crate) mod cost;
mod pipeline;
mod provers;
pub(crate) mod rows;
pub(crate) mod slim;
pub mod stern;
pub(crate) mod work;

use std::fmt;
use std::str::FromStr;

pub(crate) use provers::{Binding, Outline, Provable, Provers};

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

    /// Refuses a list of `accepted` systems that is empty.
    pub(crate) fn check_choice(accepted: &[Self]) -> Result<(), Error> {
        if accepted.is_empty() {
            return Err(Error::Argument("at least one proof system must be accepted".into()));
        }
        Ok(())
    }

    pub(crate) fn check_among(self, accepted: &[Self]) -> Result<(), Error> {
        if accepted.contains(&self) { Ok(()) } else { Err(Error::NotAccepted(self)) }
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
