//! Everything that can go wrong.

use std::io;
use std::ops::RangeInclusive;
use std::time::SystemTime;

use humantime::format_rfc3339_seconds as rfc3339;

use fdgs_kernels::memory::Exhausted;

use crate::{GroupId, Kind, ProofSystem};

/// Why an operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A signature, opening, denial or proof is not valid, be it forged, malformed, cut short, or
    /// made for another group or epoch. No other error is a verdict on one. See [`Error::refusal`].
    #[error("the {kind} is not valid: {}", reason(*kind, cause, *ambiguous))]
    #[non_exhaustive]
    Invalid {
        /// Which input is at fault.
        kind: Kind,
        /// What is wrong with it.
        cause: Box<Error>,
        /// Whether an intact file would fail in the same way, had it been made for another message
        /// or, if it is an opening or denial, for another signature.
        ambiguous: bool,
    },

    /// A proof fails one of the verifier's checks, which is named.
    #[error("the proof does not hold ({0})")]
    Rejected(&'static str),

    /// The input ends too soon.
    #[error("it is cut short")]
    Truncated,

    /// The input is not the one encoding of anything.
    #[error("it is malformed: {0}")]
    Malformed(String),

    /// The input is another kind of file.
    #[error("expected {}, but found {}", expected.with_article(), found.with_article())]
    #[non_exhaustive]
    WrongKind {
        /// What was asked for.
        expected: Kind,
        /// What the header says.
        found: Kind,
    },

    /// The input has a format version that this release does not know.
    #[error("this {kind} has format version {version}, which this release of fdgs cannot read")]
    #[non_exhaustive]
    UnsupportedVersion {
        /// What the header says that it is.
        kind: Kind,
        /// The version in the header.
        version: u32,
    },

    /// The input belongs to another group.
    #[error("the {kind} belongs to group {found}, not to group {expected}")]
    #[non_exhaustive]
    WrongGroup {
        /// Which input.
        kind: Kind,
        /// The group in use.
        expected: GroupId,
        /// The group that the input names.
        found: GroupId,
    },

    /// The tracer's key is not the one that the group was set up with.
    #[error("this is the key of tracer {found}, but the group's tracer is {expected}")]
    #[non_exhaustive]
    WrongTracer {
        /// The group's tracer.
        expected: GroupId,
        /// The tracer that the key belongs to.
        found: GroupId,
    },

    /// The input was made for another epoch.
    #[error("it was made for epoch {found}, not for epoch {expected}")]
    #[non_exhaustive]
    WrongEpoch {
        /// The epoch in use.
        expected: u64,
        /// The epoch that the input names.
        found: u64,
    },

    /// The signature was made for an epoch that is not in the window.
    #[error("it was made for epoch {found}, which is none of those given")]
    #[non_exhaustive]
    OutsideWindow {
        /// The epoch that the signature names.
        found: u64,
        /// The latest epoch in the window.
        latest: u64,
    },

    /// The signature was made for another scope than the one given, in the way described.
    #[error("it was made for {0}")]
    WrongScope(&'static str),

    /// The proof was made for another statement.
    #[error("it was made for statement {found}, not for statement {expected}")]
    #[non_exhaustive]
    WrongStatement {
        /// The statement in use.
        expected: GroupId,
        /// The statement that the proof names.
        found: GroupId,
    },

    /// The input uses this proof system, which the verifier does not accept.
    #[error("it has a {0} proof, which is not accepted")]
    NotAccepted(ProofSystem),

    /// The epoch with this number has no dates, and the verifier requires them.
    #[error("epoch {0} has no dates, and dates are required")]
    Undated(u64),

    /// A dated epoch is past its time.
    #[error("epoch {epoch} expired at {}", rfc3339(*expired))]
    #[non_exhaustive]
    Expired {
        /// Its number.
        epoch: u64,
        /// Its time of expiry.
        expired: SystemTime,
    },

    /// A dated epoch's time has not come.
    #[error("epoch {epoch} is not yet valid: it was issued at {}", rfc3339(*issued))]
    #[non_exhaustive]
    NotYetValid {
        /// Its number.
        epoch: u64,
        /// Its time of issue.
        issued: SystemTime,
    },

    /// An update shows that the member's leaf no longer holds the key.
    #[error("the member has been revoked, and is not in epoch {epoch}")]
    #[non_exhaustive]
    Revoked {
        /// The epoch that the update leads to.
        epoch: u64,
    },

    /// An update does not start from the epoch of the witness or roster at hand.
    #[error("{}", gap(*held, *since, *epoch))]
    #[non_exhaustive]
    EpochGap {
        /// The epoch at hand.
        held: u64,
        /// The earliest that the update can start from.
        since: u64,
        /// The one that it leads to.
        epoch: u64,
    },

    /// An update has no leaf for this member.
    #[error(
        "the update from epoch {since} to epoch {epoch} does not hold this member, who did not \
         join in that span or has been revoked"
    )]
    #[non_exhaustive]
    NotInUpdate {
        /// The earliest epoch that the update can start from.
        since: u64,
        /// The one that it leads to.
        epoch: u64,
    },

    /// The secret key is sealed under a passphrase, and none was given.
    #[error("the {0} is sealed under a passphrase")]
    Sealed(Kind),

    /// The passphrase does not open an intact sealed key.
    #[error("the passphrase is wrong")]
    WrongPassphrase,

    /// An epoch does not carry the manager's signature.
    #[error("the epoch is forged or damaged: the group's manager did not sign it")]
    ForgedEpoch,

    /// A roster or update, or the path in a witness, opening or denial, does not lead to its
    /// epoch's root.
    #[error("the {0} does not match its epoch's root, so it is damaged or forged")]
    RootMismatch(Kind),

    /// The epoch's tree does not hold this member.
    #[error("not a member in epoch {epoch}: revoked, not yet published, or never admitted")]
    #[non_exhaustive]
    NotAMember {
        /// The epoch that was searched.
        epoch: u64,
    },

    /// A witness, or a denial, is for another member than the one given.
    #[error("it is for another member, the one with index {index}")]
    #[non_exhaustive]
    WrongMember {
        /// The member that it is for.
        index: u32,
    },

    /// A member's public key cannot be admitted to any group.
    #[error("the key {0}")]
    UnusableKey(&'static str),

    /// The key was admitted before. A revoked key cannot come back.
    #[error("the key is already registered, with index {index}")]
    #[non_exhaustive]
    DuplicateKey {
        /// The index that it has.
        index: u32,
    },

    /// Every index has been issued. Indices are never reused.
    #[error("the group is full: its tree has room for {capacity} members, revoked ones included")]
    #[non_exhaustive]
    GroupFull {
        /// 2^depth.
        capacity: u64,
    },

    /// No member was ever given this index.
    #[error("no member has index {0}")]
    UnknownIndex(u32),

    /// The key was never admitted.
    #[error("no member has this key")]
    UnknownKey,

    /// The member with this index is revoked already.
    #[error("member {0} is already revoked")]
    AlreadyRevoked(u32),

    /// Nobody has joined or been revoked since the last epoch.
    #[error("nothing to publish: nobody has joined or been revoked since the last epoch")]
    NothingToPublish,

    /// No epoch with this number has been published.
    #[error("epoch {0} has not been published")]
    UnknownEpoch(u64),

    /// The manager's key has signed another epoch with this number than the one at hand.
    #[error("the manager has signed two different epochs with the number {0}")]
    ConflictingEpoch(u64),

    /// A published epoch is later than the store's last, as after a backup has been restored.
    #[error("the store ends at epoch {latest}, but epoch {published} has been published")]
    #[non_exhaustive]
    StoreBehind {
        /// The store's last epoch, or 0 if it has none.
        latest: u64,
        /// The number of the published epoch.
        published: u64,
    },

    /// The store cannot catch up, because no file gives the members of these runs of epochs.
    #[error("{}", missing(.0))]
    MissingEpochs(Vec<RangeInclusive<u64>>),

    /// The store cannot catch up, because no joins and revocations lead from what it holds to this
    /// epoch.
    #[error("epoch {0} does not follow from the store's epoch before it")]
    Diverged(u64),

    /// A denial was asked for the member who did sign.
    #[error("this member made the signature, so no denial exists")]
    IsSigner,

    /// A valid signature decrypts to an empty leaf: the paper's ⊥. It takes a broken parameter set.
    #[error("the signature opens to no member of its epoch")]
    Untraceable,

    /// One entry of a list is at fault, so nothing was done for any.
    #[error("entry {position} of the list: {cause}")]
    #[non_exhaustive]
    Entry {
        /// Which, counted from 0.
        position: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },

    /// A list names one member twice.
    #[error("the same member is listed twice")]
    #[non_exhaustive]
    Repeated {
        /// The position of the earlier entry, counted from 0.
        first: usize,
    },

    /// One line of a text is at fault.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Line {
        /// Which, counted from 1.
        line: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },

    /// One file in a manager's folder is at fault.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    StoreFile {
        /// Its name within the folder.
        name: &'static str,
        /// What is wrong with it.
        cause: Box<Error>,
    },

    /// The manager's store is open elsewhere, in this process or another.
    #[error("the store is in use")]
    StoreBusy,

    /// The manager's store was opened only for reading.
    #[error("the store is open only for reading")]
    StoreReadOnly,

    /// The manager's store was opened before a `fork`, and this is the child.
    #[error("the store was opened by another process, from which this one was forked")]
    StoreForked,

    /// The manager's folder is on a file system without locks.
    #[error("the file system has no locks, without which two commands could issue one index")]
    NoLocks,

    /// The manager's database is in a format of redb's that this release does not know. That is no
    /// sign of damage.
    #[error("it is in redb's file format {version}, which this release of fdgs cannot read")]
    #[non_exhaustive]
    DatabaseFormat {
        /// The format that the file names.
        version: u8,
    },

    /// The group has been founded and its folder is whole, but its name may not be on disk yet.
    #[error("the group is founded, but its folder could not be synced to disk: {0}")]
    Unsynced(io::Error),

    /// An argument does not fit, for the reason given.
    #[error("{0}")]
    Argument(String),

    /// A parameter set is unusable.
    #[error("{key}: {problem}")]
    #[non_exhaustive]
    Params {
        /// The key at fault, as spelt in a parameter file.
        key: String,
        /// What is wrong, and a value that would work.
        problem: String,
    },

    /// The lab could not measure something, or a result failed its check.
    #[cfg(feature = "lab")]
    #[error("{0}")]
    Lab(String),

    /// A large allocation was refused.
    #[error("out of memory: {:.1} MB more were needed", bytes.div_ceil(100_000) as f64 / 10.0)]
    #[non_exhaustive]
    OutOfMemory {
        /// Its size.
        bytes: u64,
    },

    /// The source of randomness failed.
    #[error("no randomness: {0}")]
    Random(String),

    /// Reading or writing failed.
    #[error(transparent)]
    Io(io::Error),
}

impl Error {
    pub(crate) fn malformed(problem: impl ToString) -> Self {
        Self::Malformed(problem.to_string())
    }

    /// Turns a fault in an input of this `kind` into the verdict on it. A failing reader, or
    /// a lack of memory, says nothing about the input, and passes through.
    pub(crate) fn invalid(self, kind: Kind) -> Self {
        self.verdict(kind, false)
    }

    /// Like [`invalid`](Self::invalid), for a fault that may be [`ambiguous`](Self::Invalid).
    pub(crate) fn verdict(self, kind: Kind, ambiguous: bool) -> Self {
        match self {
            Self::Io(_) | Self::OutOfMemory { .. } | Self::Invalid { .. } => self,
            cause => Self::Invalid { kind, cause: Box::new(cause), ambiguous },
        }
    }
}

fn reason(kind: Kind, cause: &Error, ambiguous: bool) -> String {
    let subject = match kind {
        Kind::Signature => "message",
        Kind::Proof => "context",
        _ => "signature",
    };
    match cause {
        cause if !ambiguous => cause.to_string(),
        Error::Truncated => format!("{cause} or damaged, or was made for another {subject}"),
        cause => format!("{cause}; either it is damaged, or it was made for another {subject}"),
    }
}

fn gap(held: u64, since: u64, epoch: u64) -> String {
    if held > epoch {
        return format!("the update leads to epoch {epoch}, which is older than epoch {held}");
    }
    format!(
        "there is a gap in the epochs: the update starts from epoch {since}, after epoch {held}"
    )
}

fn missing(runs: &[RangeInclusive<u64>]) -> String {
    let name = |run: &RangeInclusive<u64>| match (run.start(), run.end()) {
        (first, last) if first == last => format!("epoch {first}"),
        (first, last) => format!("epochs {first} to {last}"),
    };
    let names: Vec<_> = runs.iter().map(name).collect();
    format!("the roster or update is missing for {}", names.join(", "))
}

impl From<Exhausted> for Error {
    fn from(Exhausted(bytes): Exhausted) -> Self {
        Self::OutOfMemory { bytes }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            // One of our own readers has passed it up through `Read`.
            Ok(error) => error,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Self::Truncated,
            Err(error) => Self::Io(error),
        }
    }
}
