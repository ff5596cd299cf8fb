//! `tracer keygen` and `member keygen`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use fdgs::params::{DEFAULT_DEPTH, MAX_DEPTH};
use fdgs::zeroize::Zeroizing;
use fdgs::{Error, MemberKey, SysRng, TracerKey};

use crate::shared::files::unusable_set;
use crate::shared::key_files::{KeyFiles, armored};
use crate::shared::passphrase::PassphraseSource;
use crate::shared::{Failure, Files, progress};

/// Make the keys of the tracer, who can open signatures
#[derive(Subcommand)]
#[command(after_help = "Example:\n  fdgs tracer keygen --out tracer")]
pub enum Tracer {
    /// Make NAME.key, and NAME.pub for the manager
    #[command(
        after_help = "Example:\n  fdgs tracer keygen --params lattice-192 --depth 10 --out tracer"
    )]
    Keygen {
        /// A built-in parameter set, or a file that holds one
        #[arg(long, value_name = "SET", default_value = "lattice-128")]
        params: PathBuf,

        /// The group has room for 2^L members, revoked ones included
        #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
        #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_DEPTH)))]
        depth: u32,

        #[command(flatten)]
        pair: NewPair,
    },
}

/// Make the keys of a member
#[derive(Subcommand)]
#[command(after_help = "Example:\n  fdgs member keygen --group club/group.pub --out alice")]
pub enum Member {
    /// Make NAME.key, and NAME.pub for the manager
    #[command(after_help = "Example:\n  fdgs member keygen --group club/group.pub --out alice")]
    Keygen {
        /// The group's public key
        #[arg(long, value_name = "FILE")]
        group: PathBuf,

        #[command(flatten)]
        pair: NewPair,
    },
}

#[derive(Args)]
pub struct NewPair {
    /// The name of the two files, without an ending
    #[arg(long, value_name = "NAME")]
    out: PathBuf,

    /// Write NAME.pub as text that survives mail and chat
    #[arg(long)]
    armor: bool,

    #[command(flatten)]
    passphrase: PassphraseSource,
}

/// The contents of the two files.
struct Pair {
    secret: Zeroizing<Vec<u8>>,
    public: Vec<u8>,
}

impl Tracer {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let Self::Keygen { params: set, depth, pair } = self;
        let (params, backend) = (files.params(&set)?, files.backend);
        params.at_depth(depth).map_err(|error| unusable_set(&set, error))?;
        files.vet(&set, &params, depth)?;
        pair.write(files, || {
            let _spinner = progress::spinner("making keys");
            let key = TracerKey::generate_on(backend, &params, depth, &mut SysRng)?;
            Ok(Pair { secret: key.to_bytes(), public: key.public().to_bytes() })
        })
    }
}

impl Member {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let Self::Keygen { group, pair } = self;
        let group = files.group(&group)?;
        pair.write(files, || {
            let key = MemberKey::generate(&group, &mut SysRng)?;
            Ok(Pair { secret: key.to_bytes(), public: format!("{}\n", key.public()).into() })
        })
    }
}

impl NewPair {
    /// Makes sure of the names and of the passphrase, and only then has the keys made.
    fn write(
        &self,
        files: &mut Files,
        make: impl FnOnce() -> Result<Pair, Error>,
    ) -> Result<(), Failure> {
        let key_files = KeyFiles::create(&self.out)?;
        let passphrase = self.passphrase.for_new(files, &self.out.with_added_extension("key"))?;
        let Pair { secret, public } = make()?;
        let public = if self.armor { armored(&public)? } else { public };
        match passphrase {
            None => key_files.commit(&secret, &public, "keep it secret"),
            Some(passphrase) => {
                let sealed = passphrase.seal(&secret, &mut SysRng)?;
                key_files.commit(&sealed, &public, "sealed under the passphrase")
            }
        }
    }
}
