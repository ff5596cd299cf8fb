//! Errors, sorted by what a caller would do about them.

use std::io;

use crate::Error;

/// The broad reason for an [`Error`]. The bindings make statuses and exceptions of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorClass {
    /// A signature, opening, denial or proof is not valid. No other class is a verdict on one.
    Invalid,
    /// An argument, such as a parameter set or a depth, is unusable.
    BadArgument,
    /// A key, epoch, roster, update, witness or store is damaged, or does not belong here.
    BadInput,
    /// There is no such member, or not in this epoch.
    NotAMember,
    /// The manager or its store cannot do this.
    Refused,
    /// The suspect made the signature, so no denial exists.
    IsSigner,
    /// The store is open elsewhere.
    Busy,
    /// Reading, writing or the source of randomness failed.
    Io,
    /// A large allocation was refused.
    OutOfMemory,
    /// A key is sealed, and its passphrase is missing or wrong.
    Passphrase,
    /// A witness has expired, an update does not start from the epoch that is held, or a store
    /// lacks a published epoch.
    Stale,
}

impl Error {
    /// The broad reason for this error.
    pub fn class(&self) -> ErrorClass {
        match self {
            Self::Invalid { .. } => ErrorClass::Invalid,
            Self::Params { .. } | Self::Argument(_) | Self::UnknownEpoch(_) => {
                ErrorClass::BadArgument
            }
            Self::NotAMember { .. }
            | Self::UnknownIndex(_)
            | Self::Revoked { .. }
            | Self::NotInUpdate { .. }
            | Self::UnknownKey
            | Self::Untraceable => ErrorClass::NotAMember,
            Self::DuplicateKey { .. }
            | Self::GroupFull { .. }
            | Self::AlreadyRevoked(_)
            | Self::NothingToPublish
            | Self::StoreReadOnly
            | Self::StoreForked
            | Self::NoLocks => ErrorClass::Refused,
            Self::IsSigner => ErrorClass::IsSigner,
            Self::StoreBusy => ErrorClass::Busy,
            Self::Entry { cause, .. } | Self::StoreFile { cause, .. } => cause.class(),
            Self::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                ErrorClass::OutOfMemory
            }
            Self::OutOfMemory { .. } => ErrorClass::OutOfMemory,
            Self::Io(_) | Self::Unsynced(_) | Self::Random(_) => ErrorClass::Io,
            Self::Sealed(_) | Self::WrongPassphrase => ErrorClass::Passphrase,
            Self::Expired { .. }
            | Self::EpochGap { .. }
            | Self::StoreBehind { .. }
            | Self::MissingEpochs(_) => ErrorClass::Stale,
            Self::Rejected(_)
            | Self::Truncated
            | Self::Malformed(_)
            | Self::WrongKind { .. }
            | Self::UnsupportedVersion { .. }
            | Self::WrongGroup { .. }
            | Self::WrongTracer { .. }
            | Self::WrongEpoch { .. }
            | Self::OutsideWindow { .. }
            | Self::WrongScope(_)
            | Self::WrongStatement { .. }
            | Self::NotAccepted(_)
            | Self::Undated(_)
            | Self::NotYetValid { .. }
            | Self::ForgedEpoch
            | Self::ConflictingEpoch(_)
            | Self::Diverged(_)
            | Self::RootMismatch(_)
            | Self::WrongMember { .. }
            | Self::UnusableKey(_)
            | Self::Repeated { .. }
            | Self::Line { .. }
            | Self::DatabaseFormat { .. } => ErrorClass::BadInput,
            #[cfg(feature = "lab")]
            Self::Lab(_) => ErrorClass::BadInput,
        }
    }
}
