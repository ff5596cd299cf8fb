//! Why a signature, opening, denial or proof is not valid, in a form that a program can act on.

use std::fmt;

use crate::Error;

/// The reason for an [`Error::Invalid`]. Its [`code`](Self::code) and its number never change.
///
/// Anyone can make a file that is refused for any reason, so a refusal says nothing of its sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Refusal {
    /// The proof does not hold: the file is forged or damaged, or was made for another message.
    Forged = 1,
    /// The file is of another kind, no fdgs file, or cut short where no other message could explain it.
    Malformed,
    /// Its format version is unknown.
    UnsupportedVersion,
    /// It names another group.
    WrongGroup,
    /// Its epoch is not accepted, and a later one is: the signer needs a fresh witness.
    StaleEpoch,
    /// Its epoch is later than any that is accepted: the verifier may be behind.
    FutureEpoch,
    /// Its epoch has expired: the signer needs a fresh witness, and the verifier a fresh epoch.
    Expired,
    /// Its epoch's time has not come.
    NotYetValid,
    /// Its epoch has no dates, and the verifier requires them.
    UndatedEpoch,
    /// Its proof system is not accepted.
    ProofNotAccepted,
    /// It names another scope or quota, or none where one is due, or one where none is.
    WrongScope,
    /// It is a denial for another member.
    WrongMember,
    /// It is a proof of another statement.
    WrongStatement,
}

impl Refusal {
    /// The name in lower case with hyphens, such as `stale-epoch`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Forged => "forged",
            Self::Malformed => "malformed",
            Self::UnsupportedVersion => "unsupported-version",
            Self::WrongGroup => "wrong-group",
            Self::StaleEpoch => "stale-epoch",
            Self::FutureEpoch => "future-epoch",
            Self::Expired => "expired",
            Self::NotYetValid => "not-yet-valid",
            Self::UndatedEpoch => "undated-epoch",
            Self::ProofNotAccepted => "proof-not-accepted",
            Self::WrongScope => "wrong-scope",
            Self::WrongMember => "wrong-member",
            Self::WrongStatement => "wrong-statement",
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.code())
    }
}

impl Error {
    /// The reason, if this error is the verdict [`Invalid`](Self::Invalid).
    pub fn refusal(&self) -> Option<Refusal> {
        let Self::Invalid { cause, ambiguous, .. } = self else { return None };
        Some(match **cause {
            _ if *ambiguous => Refusal::Forged,
            Self::Rejected(_) | Self::RootMismatch(_) | Self::NotAMember { .. } => Refusal::Forged,
            Self::UnsupportedVersion { .. } => Refusal::UnsupportedVersion,
            Self::WrongGroup { .. } => Refusal::WrongGroup,
            Self::WrongEpoch { expected: latest, found }
            | Self::OutsideWindow { found, latest } => {
                if found < latest {
                    Refusal::StaleEpoch
                } else {
                    Refusal::FutureEpoch
                }
            }
            Self::Expired { .. } => Refusal::Expired,
            Self::NotYetValid { .. } => Refusal::NotYetValid,
            Self::Undated(_) => Refusal::UndatedEpoch,
            Self::NotAccepted(_) => Refusal::ProofNotAccepted,
            Self::WrongScope(_) => Refusal::WrongScope,
            Self::WrongMember { .. } => Refusal::WrongMember,
            Self::WrongStatement { .. } => Refusal::WrongStatement,
            _ => Refusal::Malformed,
        })
    }
}
