//! `tracer keygen` and `member keygen`.

use std::path::PathBuf;

use clap::Subcommand;
use fdgs::params::{DEFAULT_DEPTH, MAX_DEPTH};
use fdgs::{MemberKey, Params, SysRng, TracerKey};

use crate::shared::output::KeyFiles;
use crate::shared::{Failure, Files, print, progress};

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

        /// The name of the two files, without an ending
        #[arg(long, value_name = "NAME")]
        out: PathBuf,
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

        /// The name of the two files, without an ending
        #[arg(long, value_name = "NAME")]
        out: PathBuf,
    },
}

impl Tracer {
    pub fn run(self, files: &Files) -> Result<(), Failure> {
        let Self::Keygen { params: set, depth, out } = self;
        let unusable = |error| {
            Failure::new(error)
                .about(set.display())
                .next("mend the set, or choose one from `fdgs params list`")
        };
        let params = Params::load(&set).map_err(unusable)?;
        params.at_depth(depth).map_err(unusable)?;
        print::warn_if_weak(&params, depth);

        let (key_files, spinner) = (KeyFiles::create(&out)?, progress::spinner("making keys"));
        let key = TracerKey::generate_on(files.backend, &params, depth, &mut SysRng)?;
        drop(spinner);
        key_files.commit(&key.to_bytes(), &key.public().to_bytes())
    }
}

impl Member {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let Self::Keygen { group, out } = self;
        let key = MemberKey::generate(&files.group(&group)?, &mut SysRng)?;
        KeyFiles::create(&out)?.commit(&key.to_bytes(), format!("{}\n", key.public()).as_bytes())
    }
}
