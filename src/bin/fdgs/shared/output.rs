//! Output files, which appear whole or not at all and never take the place of a key or a store.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use fdgs::Kind;

use super::Failure;
use super::draft::{Draft, folder_of};

/// Writes a whole file, or standard output if `path` is `-`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let mut output = Output::create(path)?;
    output.write_all(bytes)?;
    output.commit()
}

/// A file being written. Unless it is [committed](Self::commit), it leaves no trace.
///
/// Pipes and devices are written as they are, since nothing can be moved into their place. Every
/// error names the file.
pub struct Output {
    path: PathBuf,
    file: File,
    place: Place,
}

enum Place {
    StandardOutput,
    Device,
    File(Draft),
}

impl Output {
    /// Starts a file, or standard output if `path` is `-`.
    pub fn create(path: &Path) -> Result<Self, Failure> {
        let open = || {
            let stdout = File::from(io::stdout().as_fd().try_clone_to_owned()?);
            if path == "-" {
                return Ok((stdout, Place::StandardOutput));
            }
            let target = match fs::metadata(path) {
                Ok(found) if same_file(&found, &stdout.metadata()?) => {
                    return Ok((stdout, Place::StandardOutput));
                }
                Ok(found) if !found.is_file() => {
                    return Ok((File::options().write(true).open(path)?, Place::Device));
                }
                Ok(_) => refuse_irreplaceable(path).and_then(|()| path.canonicalize())?,
                Err(error) if error.kind() == ErrorKind::NotFound => path.to_owned(),
                Err(error) => return Err(error),
            };
            Draft::start(&target, 0o666).map(|(file, draft)| (file, Place::File(draft)))
        };
        let (file, place) = open().map_err(|error| cannot_write(path, error))?;
        Ok(Self { path: path.to_owned(), file, place })
    }

    pub fn is_standard_output(&self) -> bool {
        matches!(self.place, Place::StandardOutput)
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether this would change or replace the file `other`.
    pub fn overwrites(&self, other: &Metadata) -> bool {
        let target = match self.place {
            Place::File(_) => fs::metadata(&self.path),
            _ => self.file.metadata(),
        };
        other.is_file() && target.is_ok_and(|target| same_file(&target, other))
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<(), Failure> {
        let Place::File(draft) = self.place else { return Ok(()) };
        Ok(draft.replace(&self.file).map_err(|error| cannot_write(&self.path, error))?)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| cannot_write(&self.path, error))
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

/// The two files of a key pair, neither of which exists yet.
pub struct KeyFiles([(PathBuf, File, Draft); 2]);

impl KeyFiles {
    /// Starts `stem`.key and `stem`.pub.
    pub fn create(stem: &Path) -> Result<Self, Failure> {
        let start = |path: PathBuf, mode| {
            if path.symlink_metadata().is_ok() {
                let problem = "it exists, and fdgs never overwrites a key";
                return Err(cannot_write(&path, io::Error::new(ErrorKind::AlreadyExists, problem)));
            }
            let (file, draft) = Draft::start(&path, mode).map_err(|e| cannot_write(&path, e))?;
            Ok((path, file, draft))
        };
        let [secret, public] = pair(stem, ["key", "pub"])?;
        Ok(Self([start(secret, 0o600)?, start(public, 0o666)?]))
    }

    /// Puts both keys on disk, or neither.
    pub fn commit(mut self, secret: &[u8], public: &[u8]) -> Result<(), Failure> {
        for ((path, file, _), bytes) in self.0.iter_mut().zip([secret, public]) {
            let written = file.write_all(bytes).and_then(|()| file.sync_all());
            written.map_err(|error| cannot_write(path, error))?;
        }
        let [(secret, secret_file, secret_draft), (public, public_file, public_draft)] = self.0;
        secret_draft.add(&secret_file).map_err(|error| cannot_write(&secret, error))?;
        if let Err(error) = public_draft.add(&public_file) {
            // The failure to report is the first, and a key that stays behind was never in use.
            let _ = fs::remove_file(&secret);
            return Err(cannot_write(&public, error).into());
        }
        let folder = folder_of(&secret);
        File::open(folder).and_then(|open| open.sync_all()).map_err(|e| cannot_write(folder, e))?;
        super::print::note(format_args!(
            "wrote {} (keep it secret) and {}",
            secret.display(),
            public.display()
        ));
        Ok(())
    }
}

pub fn same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Refuses a file that no command could make again.
fn refuse_irreplaceable(path: &Path) -> io::Result<()> {
    let mut start = Vec::new();
    File::open(path)?.take(12).read_to_end(&mut start)?;
    match Kind::of(&start) {
        None | Some(Kind::Epoch | Kind::Roster | Kind::Witness) => Ok(()),
        Some(Kind::Signature | Kind::Opening | Kind::Denial) => Ok(()),
        Some(kind) => {
            let problem = format!("it is a {kind}, which fdgs never overwrites");
            Err(io::Error::new(ErrorKind::AlreadyExists, problem))
        }
    }
}

fn cannot_write(path: &Path, error: io::Error) -> io::Error {
    let name = if path == "-" { Path::new("standard output") } else { path };
    io::Error::new(error.kind(), format!("cannot write {}: {error}", name.display()))
}
