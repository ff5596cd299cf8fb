//! The keys of a parameter file, and a set's values by key.

use super::{Noise, Params, Samples};

/// A key of a parameter file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Name,
    Security,
    Modulus,
    HashDimension,
    Scheme,
    EncryptionDimension,
    Samples,
    NoiseKind,
    NoiseBound,
    NoiseSigma,
    Piece,
    OpeningPiece,
}

impl Key {
    pub(super) const ALL: [Self; 12] = [
        Self::Name,
        Self::Security,
        Self::Modulus,
        Self::HashDimension,
        Self::EncryptionDimension,
        Self::Scheme,
        Self::Samples,
        Self::NoiseKind,
        Self::NoiseBound,
        Self::NoiseSigma,
        Self::Piece,
        Self::OpeningPiece,
    ];

    /// The key's dotted name.
    pub(super) fn path(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Security => "security",
            Self::Modulus => "modulus",
            Self::HashDimension => "hash.dimension",
            Self::Scheme => "encryption.scheme",
            Self::EncryptionDimension => "encryption.dimension",
            Self::Samples => "encryption.samples",
            Self::NoiseKind => "encryption.noise.kind",
            Self::NoiseBound => "encryption.noise.bound",
            Self::NoiseSigma => "encryption.noise.sigma",
            Self::Piece => "stern.piece",
            Self::OpeningPiece => "stern.opening_piece",
        }
    }
}

impl Params {
    /// A valid set, whose values stand in for those that a file lacks or gets wrong.
    pub(super) fn example() -> Self {
        Self {
            name: "my-set".into(),
            security: 128,
            modulus: 61441,
            hash_dimension: 64,
            encryption_dimension: 768,
            samples: Samples::Minimal,
            noise: Noise::Uniform { bound: 1 },
            piece: 1,
            opening_piece: 1,
        }
    }

    /// The value of `key`, as a parameter file spells it.
    pub(super) fn literal(&self, key: Key) -> String {
        match (key, self.samples, self.noise) {
            (Key::Name, ..) => toml::Value::from(self.name.as_str()).to_string(),
            (Key::Security, ..) => self.security.to_string(),
            (Key::Modulus, ..) => self.modulus.to_string(),
            (Key::HashDimension, ..) => self.hash_dimension.to_string(),
            (Key::EncryptionDimension, ..) => self.encryption_dimension.to_string(),
            (Key::Scheme, ..) => format!("{:?}", self.scheme().name()),
            (Key::Samples, Samples::Paper, _) => r#""paper""#.into(),
            (Key::Samples, ..) => r#""minimal""#.into(),
            (Key::NoiseKind, _, noise) => format!("{:?}", noise.kind()),
            (Key::NoiseBound, _, noise) => noise.bound().to_string(),
            (Key::NoiseSigma, _, noise) => noise.sigma().unwrap_or(0.0).to_string(),
            (Key::Piece, ..) => self.piece.to_string(),
            (Key::OpeningPiece, ..) => self.opening_piece.to_string(),
        }
    }
}

/// A key whose value is an integer.
pub(super) struct Integer {
    pub(super) key: Key,
    pub(super) least: u32,
    pub(super) most: u32,
    pub(super) get: fn(&Params) -> u32,
    pub(super) set: fn(&mut Params, u32),
}

macro_rules! integer {
    ($key:ident, $field:ident, $least:expr, $most:expr) => {
        Integer {
            key: Key::$key,
            least: $least,
            most: $most,
            get: |params| params.$field,
            set: |params, value| params.$field = value,
        }
    };
}

/// The greatest prime below 2³⁰.
pub(super) const MAX_MODULUS: u32 = (1 << 30) - 35;

/// Every integer key, with its limits.
pub(super) const INTEGERS: [Integer; 7] = [
    integer!(Security, security, 8, 256),
    integer!(Modulus, modulus, 3, MAX_MODULUS),
    integer!(HashDimension, hash_dimension, 1, 2048),
    integer!(EncryptionDimension, encryption_dimension, 1, 8192),
    Integer {
        key: Key::NoiseBound,
        least: 1,
        most: 4096,
        get: |params| params.noise.bound(),
        set: |params, value| match &mut params.noise {
            Noise::Uniform { bound }
            | Noise::Gaussian { bound, .. }
            | Noise::Binomial { bound } => *bound = value,
        },
    },
    integer!(Piece, piece, 1, 65536),
    integer!(OpeningPiece, opening_piece, 1, 32768),
];

impl Integer {
    pub(super) fn allows(&self, value: u32) -> bool {
        (self.least..=self.most).contains(&value)
    }

    /// What is wrong with a `value` that is not allowed.
    pub(super) fn complaint(&self, value: impl std::fmt::Display) -> String {
        format!("must be from {} to {}, not {value}", self.least, self.most)
    }
}
