//! The next step after each of the library's errors.

use std::io::{self, ErrorKind};

use fdgs::{Error, Kind};

const RESTORE: &str =
    "restore the group's folder from a backup, and run `fdgs group catch-up` if that is old";

pub fn next_step(error: &Error) -> Option<String> {
    let step = match error {
        Error::Invalid { kind, cause, ambiguous, .. } => match **cause {
            Error::WrongEpoch { found, .. } | Error::OutsideWindow { found, .. } => {
                return Some(format!(
                    "if you trust epoch {found}, use its files; the manager makes them with \
                     `fdgs group export --epoch {found}`"
                ));
            }
            Error::Expired { .. } => {
                "ask for a signature in a current epoch; to check an old one, give its time as --at"
            }
            Error::NotYetValid { .. } => "check this machine's clock, and the time given as --at",
            Error::Undated(_) => {
                "ask for a signature in a dated epoch, from `fdgs group publish --valid-for`; or \
                 leave out --dated"
            }
            Error::NotAccepted(_) => {
                "ask for one made with a --proof that you accept, or widen --accept (FDGS_ACCEPT)"
            }
            Error::WrongScope(_) => {
                "a service asks for a signature in its own scope; to check this one, give the \
                 --scope and --quota that it was signed with, if any"
            }
            _ if *ambiguous || matches!(**cause, Error::Rejected(_)) => match kind {
                Kind::Signature => {
                    "check that the message is the one that was signed, byte for byte; if it is, \
                     get a fresh copy of the signature"
                }
                _ => "check that it was made for this very signature; if it was, get a fresh copy",
            },
            Error::WrongMember { .. } => "ask the tracer for a denial for this member",
            _ => return next_step(cause),
        },
        Error::StoreFile { cause, .. } => match &**cause {
            Error::Io(error) if is_missing(error) => {
                "name the folder that `fdgs group init` made, with all three of its files"
            }
            Error::Io(_)
            | Error::UnsupportedVersion { .. }
            | Error::DatabaseFormat { .. }
            | Error::NoLocks
            | Error::OutOfMemory { .. }
            | Error::Sealed(_)
            | Error::WrongPassphrase => return next_step(cause),
            _ => RESTORE,
        },
        Error::Line { cause, .. } => match **cause {
            Error::UnsupportedVersion { .. } => return next_step(cause),
            Error::Argument(_) => "split the list, and give one part at a time",
            _ => "copy the line afresh from the member's .pub file, or put # before it",
        },
        Error::Io(error) => return after_io(error).map(str::to_owned),
        Error::WrongKind { expected, .. } => {
            return Some(format!("give the {expected}, {}", origin(*expected)));
        }
        Error::RootMismatch(Kind::Update) => {
            "it is damaged or forged; ask the manager for a fresh `fdgs group export --since`"
        }
        Error::Truncated | Error::Malformed(_) | Error::RootMismatch(_) => {
            "check that this is the right file, and get a fresh copy of it"
        }
        Error::UnsupportedVersion { .. } | Error::DatabaseFormat { .. } => {
            "use the release of fdgs that wrote it, or a later one"
        }
        Error::WrongGroup { kind: Kind::MemberPublicKey, .. } => {
            "use a key that `fdgs member keygen` made with this group's group.pub"
        }
        Error::WrongGroup { .. } => {
            "use files of one group; `fdgs inspect FILE` shows a file's group"
        }
        Error::WrongTracer { .. } => "use the key whose public half was given to `fdgs group init`",
        Error::ForgedEpoch => "do not trust it; ask the manager for a fresh `fdgs group export`",
        Error::NotAMember { .. } => {
            "use the roster of an epoch that has this member; one who has just joined needs the \
             manager to run `fdgs group publish` and `fdgs group export`"
        }
        Error::WrongMember { .. } => "take your own with `fdgs witness --member YOUR.pub`",
        Error::UnusableKey(_) => "have the member make a new key with `fdgs member keygen`",
        Error::DuplicateKey { .. } => {
            "leave it out; a revoked member comes back with a new key from `fdgs member keygen`"
        }
        Error::GroupFull { .. } => "start a larger group, with `fdgs tracer keygen --depth`",
        Error::UnknownIndex(_) | Error::UnknownKey | Error::AlreadyRevoked(_) => {
            "`fdgs group list` shows the manager who is registered, and who is revoked"
        }
        Error::NothingToPublish => {
            "join or revoke someone first, renew with --valid-for, or get the latest epoch with \
             `fdgs group export`"
        }
        Error::UnknownEpoch(_) => {
            "`fdgs inspect FOLDER` shows the latest epoch, and `fdgs group publish` starts the next"
        }
        Error::ConflictingEpoch(_) => "trust neither, and ask the manager for a later epoch",
        Error::StoreBehind { .. } => {
            "before any other change, run `fdgs group catch-up` with the later rosters or updates"
        }
        Error::MissingEpochs(_) => {
            "give a .roster or .update file for each; members, mirrors and the tracer have them"
        }
        Error::Diverged(_) => {
            "give its roster in place of an update; if this copy has published since it was \
             restored, restore the backup again and catch up first"
        }
        Error::IsSigner => "`fdgs trace` proves that this member signed",
        Error::Untraceable => "check the group's parameter set with `fdgs params show`",
        Error::Expired { .. } => "take a witness for a current epoch, with `fdgs witness`",
        Error::Revoked { .. } => {
            "to come back, send the manager a new key from `fdgs member keygen`"
        }
        Error::EpochGap { held, epoch, .. } if held > epoch => "get the latest update",
        Error::EpochGap { held, .. } => {
            return Some(format!(
                "apply the updates in between first, or get one made with `fdgs group export \
                 --since {held}`, or the whole roster"
            ));
        }
        Error::NotInUpdate { .. } => {
            "a member from before gives the old witness as --witness, or takes one from the roster"
        }
        Error::Sealed(_) => "give its passphrase, with --passphrase or --passphrase-file",
        Error::WrongPassphrase => {
            "try again; of a file from --passphrase-file or FDGS_PASSPHRASE_FILE, all the first \
             line counts, spaces too"
        }
        Error::NoLocks => "move the folder to a file system that has locks, such as a local disk",
        Error::OutOfMemory { .. } => "free some memory or raise the limit, or use fewer --threads",
        Error::StoreBusy => "let the other command finish, or wait longer with --wait",
        _ => return None,
    };
    Some(step.to_owned())
}

fn is_missing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

fn after_io(error: &io::Error) -> Option<&'static str> {
    Some(match error.kind() {
        _ if is_missing(error) => "check the path",
        ErrorKind::IsADirectory => "name a file, not a folder",
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => "check its permissions",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "make room on the disk, and run the command again"
        }
        ErrorKind::AlreadyExists | ErrorKind::DirectoryNotEmpty => "choose another name",
        ErrorKind::BrokenPipe => "see why the command that was reading stopped",
        _ => return None,
    })
}

/// Where a file of this `kind` comes from.
fn origin(kind: Kind) -> &'static str {
    match kind {
        Kind::TracerKey => "the .key file from `fdgs tracer keygen`",
        Kind::TracerPublicKey => "the .pub file from `fdgs tracer keygen`",
        Kind::GroupKey => "the group.pub that `fdgs group init` made",
        Kind::MemberKey => "the .key file from `fdgs member keygen`",
        Kind::MemberPublicKey => "the .pub file from `fdgs member keygen`",
        Kind::Epoch => "the .epoch file from `fdgs group export`",
        Kind::Roster => "the .roster file from `fdgs group export`",
        Kind::Update => "the .update file from `fdgs group export --since`",
        Kind::Witness => "from `fdgs witness`",
        Kind::Signature => "from `fdgs sign`",
        Kind::Opening => "from `fdgs trace`",
        Kind::Denial => "from `fdgs deny`",
        _ => "from `fdgs group init`",
    }
}
