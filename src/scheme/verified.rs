//! What a verifier learns from a valid signature.

use std::fmt;

use crate::ProofSystem;

/// The facts about a valid signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// The number of the epoch that it was made for.
    pub epoch: u64,
    /// Its proof system.
    pub proof: ProofSystem,
    /// Its tag, if it has a scope.
    pub tag: Option<Tag>,
    /// The name of this very signature. A known tag with a known id is a replay; with a new id, it is
    /// a second use.
    pub id: SignatureId,
}

macro_rules! digests {
    ($($(#[$doc:meta])+ $name:ident)+) => {$(
        $(#[$doc])+
        ///
        /// It displays as 64 hexadecimal digits.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name([u8; 32]);

        impl $name {
            pub(super) fn of(digest: &[u8]) -> Self {
                Self(std::array::from_fn(|i| digest[i]))
            }

            /// The bytes, to store or compare.
            pub fn as_bytes(&self) -> &[u8; 32] {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    )+};
}

digests! {
    /// What all signatures with one key, [`Scope`](crate::Scope) and use have in common, and no others.
    Tag
    /// The digest of a signature's binary form, so armor does not change it.
    SignatureId
}
