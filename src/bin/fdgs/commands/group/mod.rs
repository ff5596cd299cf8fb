//! The manager's commands.

mod changes;
mod export;
mod folder;
mod list;
mod recovery;

use std::path::PathBuf;

use clap::Subcommand;
pub use folder::{Folder, MANAGER_KEY};

use crate::shared::members::{Keys, MemberArgument};
use crate::shared::{Failure, Files};

/// Manage a group: admit and revoke members, and publish epochs
#[derive(Subcommand)]
#[command(after_help = "Example:\n  fdgs group join club alice.pub && fdgs group publish club")]
pub enum Command {
    /// Found a group in a new folder, whose group.pub is its public key
    #[command(after_help = "Example:\n  fdgs group init club --tracer tracer.pub")]
    Init(folder::Init),

    /// Admit members from the next epoch on, all or none, and print their indices
    #[command(after_help = "Example:\n  fdgs group join club alice.pub bob.pub")]
    Join {
        #[command(flatten)]
        folder: Folder,

        /// Public keys, files of them, or - for standard input
        #[arg(required = true, value_name = "KEYS")]
        lists: Vec<Keys>,
    },

    /// Revoke members from the next epoch on, all or none, and print their indices
    #[command(after_help = "Example:\n  fdgs group revoke club bob.pub 7")]
    Revoke {
        #[command(flatten)]
        folder: Folder,

        /// Indices, public keys, files of them, or - for standard input
        #[arg(required = true)]
        members: Vec<MemberArgument>,
    },

    /// Start an epoch with every join and revocation so far, and print its number
    #[command(
        after_help = "Examples:\n  fdgs group publish club\n  fdgs group publish club --valid-for 36h"
    )]
    Publish {
        #[command(flatten)]
        folder: Folder,

        /// Let the epoch expire after this long, such as 90m, 36h, 7d or 1d12h. No member need
        /// have changed
        #[arg(long, value_name = "SPAN")]
        valid_for: Option<changes::Span>,
    },

    /// Write NAME.epoch for verifiers, and NAME.roster or NAME.update for members and the tracer
    #[command(
        after_help = "Examples:\n  fdgs group export club --epoch 1 --out e1\n  fdgs group export club --since 1 --out e5"
    )]
    Export(export::Export),

    /// List everyone who was ever admitted
    #[command(after_help = "\
The folder is not locked while the output waits for its reader. Output beyond 16 MiB waits in a
nameless file in TMPDIR.

Example:
  fdgs group list club --json")]
    List {
        #[command(flatten)]
        folder: Folder,

        /// Print JSON
        #[arg(long)]
        json: bool,
    },

    /// Verify all that the folder holds, and change nothing
    #[command(
        after_help = "Examples:\n  fdgs group check club\n  fdgs group check club --epoch e5.epoch"
    )]
    Check {
        #[command(flatten)]
        folder: Folder,

        /// A published epoch, or its roster or update, which the store must have
        #[arg(long = "epoch", value_name = "FILE")]
        epochs: Vec<PathBuf>,
    },

    /// Replay into a restored backup the epochs published since, all or none, and print the latest
    #[command(after_help = "Example:\n  fdgs group catch-up club e4.roster e5.update")]
    CatchUp {
        #[command(flatten)]
        folder: Folder,

        /// The roster or update of each later epoch, in any order
        #[arg(required = true, value_name = "FILE")]
        published: Vec<PathBuf>,
    },
}

impl Command {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        match self {
            Self::Init(init) => init.run(files),
            Self::Join { folder, lists } => changes::join(files, &folder, &lists),
            Self::Revoke { folder, members } => changes::revoke(files, &folder, &members),
            Self::Publish { folder, valid_for } => changes::publish(files, &folder, valid_for),
            Self::Export(export) => export.run(files),
            Self::List { folder, json } => list::list(files, &folder, json),
            Self::Check { folder, epochs } => recovery::check(files, &folder, &epochs),
            Self::CatchUp { folder, published } => recovery::catch_up(files, &folder, &published),
        }
    }
}
