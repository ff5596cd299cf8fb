//! The files that no output may take the place of.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::{Dearmor, Kind};

/// Refuses a file that is a key or a store, in armor or not. It serves the command and the bindings.
#[doc(hidden)]
pub fn refuse_irreplaceable(path: &Path) -> io::Result<()> {
    let start = Kind::read_start(&mut File::open(path)?).map_err(io::Error::other)?;
    // Text that is not good armor holds nothing of ours.
    let decoded = Kind::read_start(&mut Dearmor::new(File::open(path)?)).unwrap_or_default();
    match Kind::of(&start).or(Kind::of(&decoded)) {
        None | Some(Kind::Signature | Kind::Opening | Kind::Denial | Kind::Proof) => Ok(()),
        Some(Kind::Epoch | Kind::Roster | Kind::Witness | Kind::Update) => Ok(()),
        Some(kind) => {
            let problem = format!("it is a {kind}, which fdgs never overwrites");
            Err(io::Error::new(ErrorKind::AlreadyExists, problem))
        }
    }
}
