//! Passphrases, from the terminal or from a file, and the secret keys that they seal.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use fdgs::zeroize::Zeroizing;
use fdgs::{Error, Kind, Passphrase, Summary};

use super::input::Input;
use super::key_files::warn_if_exposed;
use super::{Failure, Files, print, terminal};

/// The header of a key's file, which holds no secret.
const HEADER_LEN: u64 = 22;

/// More than any sealed key has, so that the library is the one to refuse a longer file.
const SEALED_READ: u64 = 129 << 20;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The prompt turns every such byte into U+FFFD.
const NOT_UTF8: &str =
    "the terminal sent bytes that are not UTF-8, so other phrases would count as the same";

/// Where a key's passphrase comes from.
#[derive(Args, Default)]
pub struct PassphraseSource {
    /// Ask at the terminal for the secret key's passphrase. A sealed key asks by itself
    #[arg(long, help_heading = "Passphrase")]
    passphrase: bool,

    /// Take the passphrase from the first line of a file, or of standard input for -
    #[arg(long, value_name = "FILE", env = "FDGS_PASSPHRASE_FILE", help_heading = "Passphrase")]
    passphrase_file: Option<PathBuf>,
}

/// A secret key's file, of which only the header has been read.
pub struct SecretKey {
    pub summary: Summary,
    header: Vec<u8>,
    input: Input,
}

/// What was given to open a sealed key.
pub enum Given {
    Typed(Passphrase),
    File(Box<PassphraseFile>),
}

/// A file with a passphrase, which has been read to the end of its first line and no further.
pub struct PassphraseFile {
    input: Input,
    /// What has been read. It never outgrows its first capacity.
    bytes: Zeroizing<Vec<u8>>,
}

impl PassphraseSource {
    pub fn is_given(&self) -> bool {
        self.passphrase || self.passphrase_file.is_some()
    }

    /// The passphrase for a `key` that is being made, if one is wanted.
    pub fn for_new(&self, files: &mut Files, key: &Path) -> Result<Option<Passphrase>, Failure> {
        self.is_given().then(|| choose(files, self.file(), key)).transpose()
    }

    /// The passphrase of a sealed `key`.
    pub fn for_sealed(&self, files: &mut Files, key: &str) -> Result<Given, Failure> {
        if let Some(file) = self.file() {
            return Ok(Given::File(PassphraseFile::open(files, file)?.into()));
        }
        let text = ask(&format!("Passphrase of {key}: "))
            .map_err(|failure| failure.about(format_args!("{key} is sealed under a passphrase")))?;
        if text.contains(char::REPLACEMENT_CHARACTER) {
            print::warning(format_args!(
                "{NOT_UTF8}; if this opens the key, change its passphrase"
            ));
        }
        typed(&text).map(Given::Typed)
    }

    /// Reads a secret key of this `kind`, sealed or not, with `parse`.
    pub fn read_key<T>(
        &self,
        files: &mut Files,
        path: &Path,
        kind: Kind,
        parse: impl Fn(&mut dyn Read) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        let mut input = files.open(path, kind)?;
        let header = read_header(&mut input)?;
        if Kind::of(&header) == Some(kind) {
            warn_if_exposed(path);
        }
        if !matches!(parse(&mut &header[..]), Err(Error::Sealed(_))) {
            return input.parse(|rest| parse(&mut header.chain(rest)));
        }
        let plain = self.unseal(files, header, &mut input)?;
        input.parse(|_| parse(&mut &plain[..]))
    }

    /// The plain file of the sealed key that consists of `header` and then `input`.
    fn unseal(
        &self,
        files: &mut Files,
        header: Vec<u8>,
        input: &mut Input,
    ) -> Result<Zeroizing<Vec<u8>>, Failure> {
        let (given, mut sealed) = (self.for_sealed(files, &input.name)?, header);
        input.take(SEALED_READ).read_to_end(&mut sealed)?;
        given.open(|passphrase| passphrase.unseal(&sealed[..]), |error| input.blame(error))
    }

    /// The file, unless the terminal is asked for: a flag outranks the environment.
    pub fn file(&self) -> Option<&Path> {
        self.passphrase_file.as_deref().filter(|_| !self.passphrase)
    }
}

impl SecretKey {
    /// Opens a secret key of any kind.
    pub fn open(files: &mut Files, path: &Path) -> Result<Self, Failure> {
        let mut input = files.open(path, None)?;
        let header = read_header(&mut input)?;
        let problem = match Kind::of(&header) {
            Some(kind) if kind.is_secret() => {
                warn_if_exposed(path);
                let summary = input.parse(|_| Summary::read(&header[..]))?;
                return Ok(Self { summary, header, input });
            }
            Some(kind) => format!("it is no secret key: its kind is \"{kind}\""),
            None => "it does not start like an fdgs file".to_owned(),
        };
        Err(Failure::new(problem).about(input.name).next("give a .key file"))
    }

    /// The whole file as it is without a passphrase.
    pub fn unseal(
        mut self,
        files: &mut Files,
        source: &PassphraseSource,
    ) -> Result<Zeroizing<Vec<u8>>, Failure> {
        if self.summary.sealed {
            return source.unseal(files, self.header, &mut self.input);
        }
        // A key that is not sealed is checked and passed through, whatever the passphrase.
        self.input.parse(|rest| Passphrase::new("unused")?.unseal(self.header.chain(rest)))
    }

    /// The file that the key is read from.
    pub fn file(&self) -> io::Result<File> {
        self.input.file().try_clone()
    }
}

impl Given {
    /// What `attempt` makes of the passphrase. If a file's first line is not the right one, all of
    /// the file is tried, since a program may have sealed the key under that.
    pub fn open<T>(
        self,
        mut attempt: impl FnMut(&Passphrase) -> Result<T, Error>,
        blame: impl Fn(Error) -> Failure,
    ) -> Result<T, Failure> {
        let mut file = match self {
            Self::Typed(passphrase) => return attempt(&passphrase).map_err(blame),
            Self::File(file) => file,
        };
        let (failure, tried) = match file.first_line().map(|line| attempt(&line)) {
            Ok(Err(error @ Error::WrongPassphrase)) => (blame(error), Some(file.line().len())),
            Ok(outcome) => return outcome.map_err(blame),
            Err(failure) => (failure, None),
        };
        while file.read_arrived()?.is_some() {}
        let whole = Passphrase::new(&*file.bytes).ok().filter(|_| tried != Some(file.bytes.len()));
        match whole.map(|whole| attempt(&whole)) {
            None | Some(Err(Error::WrongPassphrase)) => Err(failure),
            Some(outcome) => outcome.map_err(blame),
        }
    }
}

/// A new passphrase for `key`: from `file`, or else typed twice.
pub fn choose(files: &mut Files, file: Option<&Path>, key: &Path) -> Result<Passphrase, Failure> {
    if let Some(file) = file {
        return PassphraseFile::open(files, file)?.for_sealing();
    }
    let first = ask(&format!("New passphrase for {}: ", key.display()))?;
    if first.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Failure::new(NOT_UTF8).next("set the terminal to UTF-8, or type only ASCII"));
    }
    let passphrase = typed(&first)?;
    if first != ask("The same again: ")? {
        return Err(Failure::new("the two passphrases differ").next("run the command again"));
    }
    Ok(passphrase)
}

fn read_header(input: &mut Input) -> Result<Vec<u8>, Failure> {
    let mut header = Vec::new();
    input.take(HEADER_LEN).read_to_end(&mut header)?;
    Ok(header)
}

fn ask(prompt: &str) -> Result<Zeroizing<String>, Failure> {
    terminal::ask(prompt).map_err(|error| {
        Failure::new(format!("cannot ask for it at a terminal: {error}"))
            .next("put the passphrase in a file; see --passphrase-file in --help")
    })
}

fn typed(text: &str) -> Result<Passphrase, Failure> {
    Passphrase::new(text).map_err(|error| Failure::new(error).next("run the command again"))
}

impl PassphraseFile {
    /// One byte more than a passphrase with a byte-order mark may have.
    const MAX_READ: usize = BYTE_ORDER_MARK.len() + Passphrase::MAX_LEN + 1;

    fn open(files: &mut Files, path: &Path) -> Result<Self, Failure> {
        let bytes = Zeroizing::new(Vec::with_capacity(Self::MAX_READ));
        let mut file = Self { input: files.open(path, None)?, bytes };
        while file.read_byte()?.is_some_and(|byte| !is_line_end(&byte)) {}
        Ok(file)
    }

    fn read_byte(&mut self) -> io::Result<Option<u8>> {
        let mut byte = Zeroizing::new([0]);
        if self.bytes.len() == Self::MAX_READ || self.input.read(&mut byte[..])? == 0 {
            return Ok(None);
        }
        self.bytes.push(byte[0]);
        Ok(Some(byte[0]))
    }

    /// One more byte, if that takes no waiting: a pipe may stay open after its line.
    fn read_arrived(&mut self) -> io::Result<Option<u8>> {
        let has_arrived = rustix::io::ioctl_fionread(self.input.file()).is_ok_and(|len| len > 0);
        if self.input.metadata.is_file() || has_arrived { self.read_byte() } else { Ok(None) }
    }

    /// The first line, without its end or a byte-order mark.
    fn line(&self) -> &[u8] {
        let line = self.bytes.split(is_line_end).next().unwrap_or_default();
        line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)
    }

    fn first_line(&self) -> Result<Passphrase, Failure> {
        // Such a passphrase could never be typed, and a binary file's first line may be very short.
        if self.line().contains(&0) || str::from_utf8(self.line()).is_err() {
            return Err(self.refusal("it is not UTF-8 text"));
        }
        Passphrase::new(self.line()).map_err(|error| self.refusal(error))
    }

    fn for_sealing(mut self) -> Result<Passphrase, Failure> {
        let passphrase = self.first_line()?;
        if self.line().iter().any(u8::is_ascii_control) {
            return Err(
                self.refusal("it has a tab or another control character, which no prompt takes")
            );
        }
        while self.bytes.ends_with(b"\r")
            && let Some(byte) = self.read_arrived()?
        {
            if !is_line_end(&byte) {
                print::warning(format_args!(
                    "{}: a carriage return ends the passphrase, and what follows is no part of it",
                    self.input.name
                ));
            }
        }
        Ok(passphrase)
    }

    fn refusal(&self, problem: impl Display) -> Failure {
        Failure::new(problem)
            .about(&self.input.name)
            .next("put the passphrase on its first line, in UTF-8")
    }
}

fn is_line_end(byte: &u8) -> bool {
    b"\r\n".contains(byte)
}
