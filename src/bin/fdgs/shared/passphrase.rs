//! Passphrases, from the terminal or from a file, and the secret keys that they seal.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use fdgs::zeroize::Zeroizing;
use fdgs::{Error, Kind, Passphrase, Summary};

use super::input::Input;
use super::key_files::warn_if_exposed;
use super::{Failure, Files};

/// The header of a key's file, which holds no secret.
const HEADER_LEN: u64 = 22;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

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

impl PassphraseSource {
    pub fn is_given(&self) -> bool {
        self.passphrase || self.passphrase_file.is_some()
    }

    /// The passphrase for a `key` that is being made, if one is wanted.
    pub fn for_new(&self, files: &mut Files, key: &Path) -> Result<Option<Passphrase>, Failure> {
        self.is_given().then(|| choose(files, self.file(), key)).transpose()
    }

    /// The passphrase of a sealed `key`.
    pub fn for_sealed(&self, files: &mut Files, key: &str) -> Result<Passphrase, Failure> {
        match self.file() {
            Some(file) => read(files, file, Use::Unseal),
            None => typed(&ask(&format!("Passphrase of {key}: ")).map_err(|failure| {
                failure.about(format_args!("{key} is sealed under a passphrase"))
            })?),
        }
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
        let passphrase = match parse(&mut &header[..]) {
            Err(Error::Sealed(_)) => self.for_sealed(files, &input.name)?,
            _ => return input.parse(|rest| parse(&mut header.chain(rest))),
        };
        input.parse(|rest| parse(&mut &passphrase.unseal(header.chain(rest))?[..]))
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
        // A key that is not sealed is checked and passed through, whatever the passphrase.
        let passphrase = if self.summary.sealed {
            source.for_sealed(files, &self.input.name)?
        } else {
            Passphrase::new("unused")?
        };
        self.input.parse(|rest| passphrase.unseal(self.header.chain(rest)))
    }
}

/// A new passphrase for `key`: from `file`, or else typed twice.
pub fn choose(files: &mut Files, file: Option<&Path>, key: &Path) -> Result<Passphrase, Failure> {
    if let Some(file) = file {
        return read(files, file, Use::Seal);
    }
    let first = ask(&format!("New passphrase for {}: ", key.display()))?;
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
    rpassword::prompt_password(prompt).map(Zeroizing::new).map_err(|error| {
        Failure::new(format!("cannot ask for it at a terminal: {error}"))
            .next("put the passphrase in a file; see --passphrase-file in --help")
    })
}

fn typed(text: &str) -> Result<Passphrase, Failure> {
    Passphrase::new(text).map_err(|error| Failure::new(error).next("run the command again"))
}

#[derive(PartialEq)]
enum Use {
    Seal,
    Unseal,
}

/// The first line of a file, without its end or a byte-order mark. Nothing beyond it is read.
fn read(files: &mut Files, path: &Path, purpose: Use) -> Result<Passphrase, Failure> {
    let mut input = files.open(path, None)?;
    let mut line = Zeroizing::new([0; BYTE_ORDER_MARK.len() + Passphrase::MAX_LEN + 1]);
    let mut len = 0;
    while len < line.len()
        && input.read(&mut line[len..=len])? == 1
        && !b"\r\n".contains(&line[len])
    {
        len += 1;
    }
    let line = line[..len].strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line[..len]);
    // Such a passphrase could never be typed, and a binary file's first line may be very short.
    let passphrase = if line.contains(&0) || str::from_utf8(line).is_err() {
        Err(Error::Argument("it is not UTF-8 text".into()))
    } else if purpose == Use::Seal && line.iter().any(u8::is_ascii_control) {
        Err(Error::Argument(
            "it has a tab or another control character, which no prompt takes".into(),
        ))
    } else {
        Passphrase::new(line)
    };
    passphrase.map_err(|error| {
        Failure::new(error).about(input.name).next("put the passphrase on its first line, in UTF-8")
    })
}
