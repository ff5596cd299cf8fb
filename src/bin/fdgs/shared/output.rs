//! Output files, which appear whole or not at all and never take the place of a key or a store.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use clap::Args;
use fdgs::{Armor, refuse_irreplaceable};

use super::Failure;
use super::draft::{Draft, check_close};

/// Where a public file or a proof goes, and in which form.
#[derive(Args)]
pub struct Destination {
    /// The file to write, or - for standard output
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,

    /// Write text that survives mail and chat
    #[arg(long)]
    pub armor: bool,
}

/// A file being written. Unless it is [committed](Self::commit), it leaves no trace.
///
/// Pipes and devices are written as they are, since nothing can be moved into their place. Every
/// error names the file.
pub struct Output {
    sink: Sink,
    /// Writes to the same file, in place of `sink`.
    armor: Option<Armor<Sink>>,
    place: Place,
    /// Whether it takes the place of the input that it was made from, and so is synced.
    is_only_copy: bool,
}

enum Place {
    StandardOutput,
    Device,
    File(Draft),
}

/// An open file that names itself in errors.
struct Sink {
    path: PathBuf,
    file: File,
}

impl Output {
    /// Starts a file, or standard output if `path` is `-`.
    pub(super) fn create(path: &Path) -> Result<Self, Failure> {
        let open = || {
            let stdout = File::from(io::stdout().as_fd().try_clone_to_owned()?);
            if path == "-" {
                return Ok((stdout, Place::StandardOutput));
            }
            let draft = match fs::metadata(path) {
                Ok(found) if same_file(&found, &stdout.metadata()?) => {
                    return Ok((stdout, Place::StandardOutput));
                }
                Ok(found) if !found.is_file() => {
                    return Ok((File::options().write(true).open(path)?, Place::Device));
                }
                Ok(_) => refuse_irreplaceable(path).and_then(|()| Draft::succeeding(path))?,
                Err(error) if error.kind() == ErrorKind::NotFound => Draft::start(path, 0o666)?,
                Err(error) => return Err(error),
            };
            Ok((draft.file.try_clone()?, Place::File(draft)))
        };
        let (file, place) = open().map_err(|error| cannot_write(path, error))?;
        let sink = Sink { path: path.to_owned(), file };
        Ok(Self { sink, armor: None, place, is_only_copy: false })
    }

    /// Makes armor of all that is written.
    pub fn armored(self) -> io::Result<Self> {
        let sink = Sink { path: self.sink.path.clone(), file: self.sink.file.try_clone()? };
        Ok(Self { armor: Some(Armor::new(sink)), ..self })
    }

    /// Has it synced to disk before it gets its name.
    pub fn only_copy(self) -> Self {
        Self { is_only_copy: true, ..self }
    }

    pub fn is_standard_output(&self) -> bool {
        matches!(self.place, Place::StandardOutput)
    }

    pub fn is_terminal(&self) -> bool {
        self.sink.file.is_terminal()
    }

    /// Whether a write may have to wait for a reader.
    pub fn may_wait(&self) -> bool {
        !matches!(self.place, Place::File(_))
    }

    /// Whether this would change or replace the file `other`.
    pub fn overwrites(&self, other: &Metadata) -> bool {
        let target = match self.place {
            Place::File(_) => fs::metadata(&self.sink.path),
            _ => self.sink.file.metadata(),
        };
        other.is_file() && target.is_ok_and(|target| same_file(&target, other))
    }

    /// Writes the last `bytes`, and gives the file its name.
    pub fn commit_with(mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.write_all(bytes)?;
        self.commit()
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<(), Failure> {
        let Self { sink: Sink { path, file }, armor, place, is_only_copy } = self;
        // It stays open, so that the close that is checked is the first after the last write.
        let _armor = armor.map(Armor::finish).transpose()?;
        let done = match place {
            Place::File(draft) if is_only_copy => file.sync_all().and_then(|()| draft.replace()),
            Place::File(draft) => draft.replace(),
            _ => check_close(&file),
        };
        Ok(done.map_err(|error| cannot_write(&path, error))?)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.armor {
            Some(armor) => armor.write(bytes),
            None => self.sink.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| cannot_write(&self.path, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Keeps what is read under a lock, so that no lock is held while a reader takes its time. What
/// outgrows a few megabytes goes to a nameless temporary file.
pub struct Spool(tempfile::SpooledTempFile);

impl Spool {
    pub fn new() -> Self {
        Self(tempfile::spooled_tempfile(16 << 20))
    }

    pub fn copy_to(mut self, output: &mut dyn Write) -> io::Result<()> {
        self.0.rewind()?;
        io::copy(&mut self.0, output).map(drop)
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let place = || format!("a temporary file in {} (TMPDIR)", std::env::temp_dir().display());
        self.0.write(bytes).map_err(|error| cannot_write(Path::new(&place()), error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `stem` with each of two `endings` added, for a command that writes two files.
pub fn pair(stem: &Path, endings: [&str; 2]) -> Result<[PathBuf; 2], Failure> {
    if stem == "-" || stem.file_name().is_none() || stem.as_os_str().as_bytes().ends_with(b"/") {
        let [first, second] = endings;
        let problem = format!("--out {} cannot name two files", stem.display());
        return Err(Failure::new(problem)
            .next(format!("give --out NAME, to get NAME.{first} and NAME.{second}")));
    }
    Ok(endings.map(|ending| stem.with_added_extension(ending)))
}

pub fn same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

pub fn cannot_write(path: &Path, error: io::Error) -> io::Error {
    let name = if path == "-" { Path::new("standard output") } else { path };
    io::Error::new(error.kind(), format!("cannot write {}: {error}", name.display()))
}
