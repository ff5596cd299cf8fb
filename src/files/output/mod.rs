//! Output files, which appear whole or not at all and never take the place of a key or a store.
//!
//! This serves the command and the Python package, and may change in any release.

mod draft;
mod system;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

pub use draft::{Draft, folder_of, sweep, sync_folder_of};
#[cfg(unix)]
pub use system::same_file;

use super::refuse_irreplaceable;

/// A file being written. Unless it is [committed](Self::commit), it leaves no trace.
///
/// Pipes and devices are written as they are, since nothing can be moved into their place.
#[derive(Debug)]
pub struct Output {
    place: Place,
    /// Whether it takes the place of the input that it was made from, and so is synced.
    is_only_copy: bool,
}

#[derive(Debug)]
enum Place {
    StandardOutput(File),
    Device(File),
    File(Draft),
}

impl Output {
    /// Starts the file at `path`. A pipe or a device is left to `open_device`, since that may wait.
    pub fn create(
        path: &Path,
        open_device: impl FnOnce(&Path) -> io::Result<File>,
    ) -> io::Result<Self> {
        let place = match fs::metadata(path) {
            Ok(found) => match system::standard_output_if(&found) {
                Some(file) => Place::StandardOutput(file),
                None if !found.is_file() => Place::Device(open_device(path)?),
                None => {
                    refuse_irreplaceable(path)?;
                    Place::File(Draft::succeeding(path)?)
                }
            },
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Place::File(Draft::start(path, 0o666)?)
            }
            Err(error) => return Err(error),
        };
        Ok(Self { place, is_only_copy: false })
    }

    /// Starts to write to standard output.
    #[cfg(unix)]
    pub fn standard() -> io::Result<Self> {
        Ok(Self { place: Place::StandardOutput(system::standard_output()?), is_only_copy: false })
    }

    /// Has it synced to disk before it gets its name.
    pub fn only_copy(self) -> Self {
        Self { is_only_copy: true, ..self }
    }

    /// The file to write to.
    pub fn file(&self) -> &File {
        match &self.place {
            Place::StandardOutput(file) | Place::Device(file) => file,
            Place::File(draft) => &draft.file,
        }
    }

    /// Whether it is standard output, under whatever name.
    pub fn is_standard_output(&self) -> bool {
        matches!(self.place, Place::StandardOutput(_))
    }

    /// Whether a write may have to wait for a reader.
    pub fn may_wait(&self) -> bool {
        !matches!(self.place, Place::File(_))
    }

    /// Gives the file its name.
    pub fn commit(self) -> io::Result<()> {
        match self.place {
            Place::File(draft) if self.is_only_copy => {
                draft.file.sync_all().and_then(|()| draft.replace())
            }
            Place::File(draft) => draft.replace(),
            Place::StandardOutput(file) | Place::Device(file) => system::check_close(&file),
        }
    }
}
