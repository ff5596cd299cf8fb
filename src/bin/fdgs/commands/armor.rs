//! `armor`, for a file that was written without `--armor`, or with it.

use std::io::{self, Read};
use std::path::PathBuf;

use clap::Args;
use fdgs::{Dearmor, Error, Kind};

use crate::shared::output::Destination;
use crate::shared::{Failure, Files};

/// Turn a public file or a proof into text that survives mail and chat, or back
#[derive(Args)]
#[command(after_help = "Example:\n  fdgs armor club/group.pub --out group.txt")]
pub struct Convert {
    /// The file, in either form, or - for standard input
    file: PathBuf,

    /// The file to write, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// Write the binary file
    #[arg(long)]
    remove: bool,
}

impl Convert {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let mut input = files.open(&self.file, None)?;
        let mut output = files.create(&Destination { out: self.out, armor: !self.remove })?;
        input.parse(|input| {
            let (mut file, mut start) = (Dearmor::new(input), Vec::new());
            file.by_ref().take(6).read_to_end(&mut start)?;
            if Kind::of(&start).is_none_or(|kind| kind.is_secret() || kind == Kind::Store) {
                let problem = "armor is for the public binary files and the proofs of fdgs";
                return Err(Error::Argument(format!("{problem}, and this is neither")));
            }
            Ok(io::copy(&mut start.chain(file), &mut output)?)
        })?;
        output.commit()
    }
}
