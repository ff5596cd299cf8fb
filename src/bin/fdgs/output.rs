//! Output files, which appear whole or not at all and never take the place of a key or a store.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use fdgs::Kind;
use tempfile::TempPath;

use crate::Failure;

/// Writes a whole file, or standard output if `path` is `-`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let mut output = Output::create(path)?;
    output.write_all(bytes).map_err(|error| cannot_write(path, error))?;
    output.commit()
}

/// A file being written. Unless it is [committed](Self::commit), it leaves no trace.
///
/// Pipes and devices are written as they are, since nothing can be moved into their place.
pub struct Output {
    path: PathBuf,
    file: File,
    /// The temporary name, and the one that it will get.
    rename: Option<(TempPath, PathBuf)>,
}

impl Output {
    /// Starts a file, or standard output if `path` is `-`.
    pub fn create(path: &Path) -> Result<Self, Failure> {
        let open = || {
            let stdout = File::from(io::stdout().as_fd().try_clone_to_owned()?);
            if path == "-" {
                return Ok((stdout, None));
            }
            let target = match fs::metadata(path) {
                Ok(found) if same_file(&found, &stdout.metadata()?) => return Ok((stdout, None)),
                Ok(found) if !found.is_file() => {
                    return Ok((File::options().write(true).open(path)?, None));
                }
                Ok(_) => refuse_irreplaceable(path).and_then(|()| path.canonicalize())?,
                Err(error) if error.kind() == ErrorKind::NotFound => path.to_owned(),
                Err(error) => return Err(error),
            };
            let (file, temporary) = beside(&target, 0o666)?;
            Ok((file, Some((temporary, target))))
        };
        let (file, rename) = open().map_err(|error| cannot_write(path, error))?;
        Ok(Self { path: path.to_owned(), file, rename })
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<(), Failure> {
        let Some((temporary, target)) = self.rename else { return Ok(()) };
        temporary.persist(target).map_err(|error| cannot_write(&self.path, error.error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A temporary file in the folder of `path`.
fn beside(path: &Path, mode: u32) -> io::Result<(File, TempPath)> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder.prefix(".fdgs-").permissions(Permissions::from_mode(mode));
    Ok(builder.tempfile_in(folder)?.into_parts())
}

fn same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Refuses a file that nothing could make again.
fn refuse_irreplaceable(path: &Path) -> io::Result<()> {
    let mut start = Vec::new();
    File::open(path)?.take(12).read_to_end(&mut start)?;
    let what = match Kind::of(&start) {
        None if start.starts_with(b"redb\x1a\x0a") => "manager's store".to_owned(),
        None | Some(Kind::Epoch | Kind::Roster | Kind::Witness) => return Ok(()),
        Some(Kind::Signature | Kind::Opening | Kind::Denial) => return Ok(()),
        Some(key) => key.to_string(),
    };
    Err(io::Error::new(
        ErrorKind::AlreadyExists,
        format!("it is a {what}, which fdgs never overwrites"),
    ))
}

fn cannot_write(path: &Path, error: io::Error) -> Failure {
    Failure::new(format!("cannot write {}: {error}", path.display())).next("choose another --out")
}
