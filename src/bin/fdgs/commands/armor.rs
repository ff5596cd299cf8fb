//! `armor`, for a file that was written without `--armor`, or with it.

use std::path::PathBuf;

use clap::Args;
use fdgs::Dearmor;

use crate::shared::output::Destination;
use crate::shared::{Failure, Files};

/// Turn a public file or a proof into text that survives mail and chat, or back
#[derive(Args)]
#[command(after_help = "\
--remove writes the first file in a text, and refuses a text in which `verify` would read another.

Example:
  fdgs armor club/group.pub --out group.txt")]
pub struct Convert {
    /// The file, in either form, or - for standard input
    file: PathBuf,

    /// The file to write, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// Write the file as it was before
    #[arg(long)]
    remove: bool,
}

impl Convert {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let mut input = files.open(&self.file, None)?;
        let mut output = files.create(&Destination { out: self.out, armor: !self.remove })?;
        input.parse(|input| Dearmor::new(input).copy_to(&mut output))?;
        output.commit()
    }
}
