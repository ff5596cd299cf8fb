//! `group export`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::folder::{Access, Folder, Signing};
use crate::shared::output::{self, Destination, Spool};
use crate::shared::{Failure, Files, print, progress};

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    folder: Folder,

    /// Which epoch [default: the latest]
    #[arg(long, value_name = "N")]
    epoch: Option<u64>,

    /// Write NAME.update, with the changes after epoch M, in place of the roster
    #[arg(long, value_name = "M")]
    since: Option<u64>,

    /// The name of the two files, without an ending
    #[arg(long, value_name = "NAME")]
    out: PathBuf,

    /// Write text that survives mail and chat
    #[arg(long)]
    armor: bool,
}

impl Export {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let Self { folder, epoch: number, since, out, armor } = self;
        let paths =
            output::pair(&out, ["epoch", if since.is_some() { "update" } else { "roster" }])?;
        let [epoch_file, tree_file] =
            paths.clone().map(|out| files.create(&Destination { out, armor }));
        let (epoch_file, mut tree_file) = (epoch_file?, tree_file?);

        let (store, mut spool) = (folder.open(files, Access::Read, Signing::Yes)?, Spool::new());
        let number = number.unwrap_or(store.epoch_count().max(1));
        let sink: &mut dyn Write = if tree_file.may_wait() { &mut spool } else { &mut tree_file };
        let mut sink = progress::bytes("exporting", None).wrap_write(sink);
        let epoch = match since {
            None => store.write_roster(number, &mut sink),
            Some(since) => store.update(since, number).and_then(|update| {
                update.write_to(&mut sink)?;
                Ok(update.epoch().clone())
            }),
        };
        drop((store, sink));
        let epoch = epoch.map_err(|error| folder.blame(error))?;

        spool.copy_to(&mut tree_file)?;
        tree_file.commit()?;
        epoch_file.commit_with(&epoch.to_bytes())?;
        let [first, second] = paths.each_ref().map(|path| path.display());
        print::note(format_args!("wrote epoch {number} to {first} and {second}"));
        Ok(())
    }
}
