//! Parameter sets: the built-in ones, users' own files, and what follows from each.
//!
//! ```
//! use fdgs::Params;
//!
//! let params = Params::builtin("lattice-128")?;
//! assert_eq!(params.at_depth(20)?.rounds, 219);
//! # Ok::<(), fdgs::Error>(())
//! ```

mod advice;
pub(crate) mod attacks;
mod binary;
mod dimensions;
mod field;
mod file;
mod hardness;
mod key;
mod limits;
mod scope;

use std::fmt;
use std::path::Path;
use std::str::FromStr;

pub use dimensions::Dimensions;
pub(crate) use dimensions::rounds;
pub use hardness::{Hardness, LweHardness, Reference, SisHardness};
pub(crate) use limits::{MAX_MATRIX_BYTES, is_odd_prime};

use crate::Error;

/// The depth ℓ of a group's tree unless one is chosen: room for 2²⁰ members.
pub const DEFAULT_DEPTH: u32 = 20;

/// The greatest depth ℓ of a group's tree.
pub const MAX_DEPTH: u32 = 32;

const BUILTINS: [(&str, &str); 9] = [
    ("lattice-128", include_str!("../../params/lattice-128.toml")),
    ("lattice-192", include_str!("../../params/lattice-192.toml")),
    ("lattice-256", include_str!("../../params/lattice-256.toml")),
    ("paper", include_str!("../../params/paper.toml")),
    ("toy", include_str!("../../params/toy.toml")),
    ("lp-128", include_str!("../../params/lp-128.toml")),
    ("lp-192", include_str!("../../params/lp-192.toml")),
    ("lp-256", include_str!("../../params/lp-256.toml")),
    ("lp-toy", include_str!("../../params/lp-toy.toml")),
];

/// How a signature encrypts its signer's index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Regev's encryption, as in the paper: many random bits, and a wide matrix B.
    #[default]
    Regev,
    /// Lindner and Peikert's, which is not the paper's: short randomness, and a square matrix B.
    LindnerPeikert,
}

impl Scheme {
    /// Every scheme.
    pub const ALL: &[Self] = &[Self::Regev, Self::LindnerPeikert];

    /// `regev` or `lindner-peikert`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Regev => "regev",
            Self::LindnerPeikert => "lindner-peikert",
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Scheme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|scheme| scheme.name() == name).ok_or_else(|| {
            Error::Argument(format!("unknown scheme {name:?}; choose regev or lindner-peikert"))
        })
    }
}

/// The rule that fixes m_E, the number of LWE samples in an encryption key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Samples {
    /// ⌈(n_E + ℓ)·log₂ q⌉ + 2λ, as many as the leftover hash lemma needs.
    Minimal,
    /// 2·(n_E + ℓ)·k, as in the paper.
    Paper,
    /// n_E. It is the rule of [`Scheme::LindnerPeikert`], and of no other.
    Square,
}

/// The distribution χ of the entries of an encryption key's secret and error, and of short
/// randomness.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Noise {
    /// Uniform on the integers from −β to β.
    Uniform {
        /// β.
        bound: u32,
    },
    /// The integers x from −β to β, with weights exp(−x²/2σ²).
    Gaussian {
        /// σ, the standard deviation before the tails are cut.
        sigma: f64,
        /// β.
        bound: u32,
    },
    /// The centred binomial of ML-KEM: the sum of η random bits, minus the sum of η more.
    Binomial {
        /// η, which is also β.
        bound: u32,
    },
}

impl Noise {
    /// β, the greatest magnitude that a sample can have.
    pub fn bound(self) -> u32 {
        match self {
            Self::Uniform { bound } | Self::Gaussian { bound, .. } | Self::Binomial { bound } => {
                bound
            }
        }
    }

    /// The distribution's name in a parameter file.
    pub(crate) fn kind(self) -> &'static str {
        match self {
            Self::Uniform { .. } => "uniform",
            Self::Gaussian { .. } => "gaussian",
            Self::Binomial { .. } => "binomial",
        }
    }

    /// σ, which only Gaussian noise has.
    pub(crate) fn sigma(self) -> Option<f64> {
        match self {
            Self::Gaussian { sigma, .. } => Some(sigma),
            Self::Uniform { .. } | Self::Binomial { .. } => None,
        }
    }
}

/// A validated parameter set.
///
/// The depth of the tree belongs to a group, not to a set. Every set works at depth 1, and
/// [`at_depth`](Self::at_depth) checks it for any other.
#[derive(Clone, Debug, PartialEq)]
pub struct Params {
    name: String,
    security: u32,
    modulus: u32,
    hash_dimension: u32,
    encryption_dimension: u32,
    samples: Samples,
    noise: Noise,
    piece: u32,
    opening_piece: u32,
}

impl Params {
    /// The built-in set of this name: `lattice-128`, `lattice-192`, `lattice-256`, `paper`, `toy`,
    /// `lp-128`, `lp-192`, `lp-256` or `lp-toy`.
    pub fn builtin(name: &str) -> Result<Self, Error> {
        match BUILTINS.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => Self::from_toml(text.as_bytes()),
            None => Err(refusal(
                "params",
                format!("{name:?} is not a built-in set ({})", builtin_names()),
            )),
        }
    }

    /// Every built-in set, with the default first.
    pub fn builtins() -> Vec<Self> {
        BUILTINS
            .iter()
            .map(|(name, _)| Self::builtin(name).expect("the built-in sets are valid"))
            .collect()
    }

    /// The built-in set of this name or, if there is none, the set in the file at this path.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = name_or_path.as_ref();
        if let Some((name, _)) = BUILTINS.iter().find(|(name, _)| path.as_os_str() == *name) {
            return Self::builtin(name);
        }
        let bytes = file::read(path).map_err(|cause| {
            let names = builtin_names();
            refusal(
                "params",
                format!(
                    "{path:?} is neither a built-in set ({names}) nor a readable file: {cause}"
                ),
            )
        })?;
        Self::from_toml(&bytes)
    }

    /// This set with another [`piece`](Self::piece), and the default
    /// [`opening_piece`](Self::opening_piece) for it.
    pub fn with_piece(&self, piece: usize) -> Result<Self, Error> {
        let piece = u32::try_from(piece).unwrap_or(u32::MAX);
        Self { piece, opening_piece: default_opening_piece(piece), ..self.clone() }.validated()
    }

    /// The set's name. It is free text, so escape it wherever it is embedded.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// λ, the claimed security level in bits.
    pub fn security(&self) -> u32 {
        self.security
    }

    /// q, an odd prime below 2³⁰.
    pub fn modulus(&self) -> u32 {
        self.modulus
    }

    /// n_H, the number of rows of the hash matrix A.
    pub fn hash_dimension(&self) -> usize {
        self.hash_dimension as usize
    }

    /// n_E, the number of rows of the encryption matrix B.
    pub fn encryption_dimension(&self) -> usize {
        self.encryption_dimension as usize
    }

    /// The encryption scheme.
    pub fn scheme(&self) -> Scheme {
        match self.samples {
            Samples::Minimal | Samples::Paper => Scheme::Regev,
            Samples::Square => Scheme::LindnerPeikert,
        }
    }

    /// The rule that fixes m_E.
    pub fn samples(&self) -> Samples {
        self.samples
    }

    /// χ, the distribution of the encryption secret and error.
    pub fn noise(&self) -> Noise {
        self.noise
    }

    /// The most witness coordinates that a Stern signature extends and permutes together.
    pub fn piece(&self) -> usize {
        self.piece as usize
    }

    /// The most witness coordinates that a Stern opening or denial extends and permutes together.
    pub fn opening_piece(&self) -> usize {
        self.opening_piece as usize
    }
}

fn default_opening_piece(piece: u32) -> u32 {
    piece.min(4096)
}

fn builtin_names() -> String {
    BUILTINS.map(|(name, _)| name).join(", ")
}

fn refusal(key: impl Into<String>, problem: impl Into<String>) -> Error {
    Error::Params { key: key.into(), problem: problem.into() }
}
