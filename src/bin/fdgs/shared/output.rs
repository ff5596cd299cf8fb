//! The outputs of a command: `--out`, `--armor` and standard output.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Seek, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::Args;
use fdgs::Armor;
use fdgs::output::{self, same_file};

use super::Failure;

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

/// An [`output::Output`] that may be in armor, and whose every error names the file.
pub struct Output {
    sink: Sink,
    /// Writes to the same file, in place of `sink`.
    armor: Option<Armor<Sink>>,
    place: output::Output,
}

/// An open file that names itself in errors.
struct Sink {
    path: PathBuf,
    file: File,
}

impl Output {
    /// Starts a file, or standard output if `path` is `-`.
    pub(super) fn create(path: &Path) -> Result<Self, Failure> {
        let place = if path == "-" {
            output::Output::standard()
        } else {
            output::Output::create(path, |device| File::options().write(true).open(device))
        };
        let opened = place.and_then(|place| Ok((place.file().try_clone()?, place)));
        let (file, place) = opened.map_err(|error| cannot_write(path, error))?;
        Ok(Self { sink: Sink { path: path.to_owned(), file }, armor: None, place })
    }

    /// Makes armor of all that is written.
    pub fn armored(self) -> io::Result<Self> {
        let sink = Sink { path: self.sink.path.clone(), file: self.sink.file.try_clone()? };
        Ok(Self { armor: Some(Armor::new(sink)), ..self })
    }

    /// Has it synced to disk before it gets its name.
    pub fn only_copy(self) -> Self {
        Self { place: self.place.only_copy(), ..self }
    }

    pub fn is_standard_output(&self) -> bool {
        self.place.is_standard_output()
    }

    pub fn is_terminal(&self) -> bool {
        self.sink.file.is_terminal()
    }

    /// Whether a write may have to wait for a reader.
    pub fn may_wait(&self) -> bool {
        self.place.may_wait()
    }

    /// Whether this would change or replace the file `other`.
    pub fn overwrites(&self, other: &Metadata) -> bool {
        let Sink { path, file } = &self.sink;
        let target = if self.may_wait() { file.metadata() } else { fs::metadata(path) };
        other.is_file() && target.is_ok_and(|target| same_file(&target, other))
    }

    /// Writes the last `bytes`, and gives the file its name.
    pub fn commit_with(mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.write_all(bytes)?;
        self.commit()
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<(), Failure> {
        let Self { sink, armor, place } = self;
        // It stays open, so that the close that is checked is the first after the last write.
        let _armor = armor.map(Armor::finish).transpose()?;
        Ok(place.commit().map_err(|error| cannot_write(&sink.path, error))?)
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

pub fn cannot_write(path: &Path, error: io::Error) -> io::Error {
    let name = if path == "-" { Path::new("standard output") } else { path };
    io::Error::new(error.kind(), format!("cannot write {}: {error}", name.display()))
}
