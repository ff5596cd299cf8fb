//! The files that a command is given: opening them, keeping them apart, and naming them in errors.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser, ValueParser, ValueParserFactory};
use fdgs::{Backend, Error, GroupKey, KeyList, Kind, MemberPublicKey, MemberRef, Message, Roster};
use indicatif::ProgressBar;

use super::output::{Output, same_file};
use super::{Failure, print, progress};

/// Every input that the command has opened.
pub struct Files {
    pub backend: Backend,
    opened: Vec<Opened>,
}

struct Opened {
    path: PathBuf,
    /// What it should hold. A message has no kind.
    kind: Option<Kind>,
    metadata: Metadata,
}

/// An open input, unbuffered so that no copy of a secret is left. Its errors name it.
pub struct Input {
    pub name: String,
    file: File,
    /// Known for a file on disk.
    len: Option<u64>,
}

/// A member as the command line names one: by digits alone, or else by a file.
#[derive(Clone, Debug)]
pub enum MemberArgument {
    Index(u32),
    File(PathBuf),
}

/// A member whose file, if any, has been read.
#[derive(Debug)]
pub enum Member {
    Index(u32),
    Key(MemberPublicKey),
}

impl Files {
    pub fn new(backend: Backend) -> Self {
        Self { backend, opened: Vec::new() }
    }

    /// Opens a file, or standard input if `path` is `-`.
    pub fn open(&mut self, path: &Path, kind: impl Into<Option<Kind>>) -> Result<Input, Failure> {
        let name = name_of(path);
        let file = if path == "-" {
            io::stdin().as_fd().try_clone_to_owned().map(File::from)
        } else {
            File::open(path)
        };
        let (metadata, file) = file
            .and_then(|file| Ok((file.metadata()?, file)))
            .map_err(|error| cannot_read(&name, error))?;
        let is_pipe = metadata.file_type().is_fifo();
        let shares = |other: &Opened| {
            (path == "-" && other.path == path)
                || (is_pipe && same_file(&other.metadata, &metadata))
        };
        if self.opened.iter().any(shares) {
            return Err(Failure::new(format!("{name} is given for two inputs, but holds one"))
                .next("put one of them in a file"));
        }
        let len = metadata.is_file().then_some(metadata.len());
        self.opened.push(Opened { path: path.to_owned(), kind: kind.into(), metadata });
        Ok(Input { name, file, len })
    }

    /// Opens a file of this `kind`, and hands it to `read`.
    pub fn read<T>(
        &mut self,
        path: &Path,
        kind: Kind,
        read: impl FnOnce(&mut Input) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        self.open(path, kind)?.parse(read)
    }

    /// Reads a group key, and warns if its parameter set is weak.
    pub fn group(&mut self, path: &Path) -> Result<GroupKey, Failure> {
        let backend = self.backend;
        let group = self.read(path, Kind::GroupKey, |input| GroupKey::read_on(backend, input))?;
        print::warn_if_weak(group.params(), group.depth());
        Ok(group)
    }

    pub fn roster(&mut self, path: &Path, group: &GroupKey) -> Result<Roster, Failure> {
        self.open(path, Kind::Roster)?.into_roster(group)
    }

    /// Reads a list that holds at least one key.
    pub fn keys(&mut self, path: &Path) -> Result<KeyList, Failure> {
        let mut input = self.open(path, Kind::MemberPublicKey)?;
        let bar = input.bar("reading keys");
        let list = input.parse(|input| KeyList::read(bar.wrap_read(input)))?;
        if list.keys.is_empty() {
            return Err(Failure::new("it holds no key")
                .about(input.name)
                .next("give the .pub file from `fdgs member keygen`"));
        }
        Ok(list)
    }

    /// Reads the one member of `group` that `argument` names.
    pub fn member(
        &mut self,
        argument: &MemberArgument,
        group: &GroupKey,
    ) -> Result<Member, Failure> {
        let path = match argument {
            MemberArgument::Index(index) => return Ok(Member::Index(*index)),
            MemberArgument::File(path) => path,
        };
        let failure = match <[_; 1]>::try_from(self.keys(path)?.keys) {
            Ok([key]) if key.group_id() == group.id() => return Ok(Member::Key(key)),
            Ok([key]) => Failure::new(format!(
                "the key belongs to group {}, not to group {}",
                key.group_id(),
                group.id()
            )),
            Err(keys) => Failure::new(format!("it holds {} keys, and one is needed", keys.len())),
        };
        Err(failure.about(name_of(path)).next("give the .pub file of one member of this group"))
    }

    /// Starts a binary output. Every input must have been opened by now.
    pub fn create(&self, path: &Path) -> Result<Output, Failure> {
        let output = Output::create(path)?;
        if output.is_terminal() {
            return Err(Failure::new("the output is binary, and would go to a terminal")
                .next("name a file with --out, or pipe it to another command"));
        }
        match self.opened.iter().find(|input| output.overwrites(&input.metadata)) {
            Some(input) => Err(Failure::new("it is both an input and the output")
                .about(name_of(&input.path))
                .next("choose another --out")),
            None => Ok(output),
        }
    }

    /// Names the input at fault, after an operation on several.
    pub fn blame(&self, error: Error) -> Failure {
        let suspects = match error {
            Error::Invalid { kind, .. } | Error::RootMismatch(kind) => &[kind][..],
            Error::WrongMember { .. } => &[Kind::Witness],
            Error::IsSigner | Error::UnusableKey(_) => &[Kind::MemberPublicKey],
            Error::NotAMember { .. } => &[Kind::MemberPublicKey, Kind::Roster],
            Error::UnknownIndex(_) | Error::Truncated | Error::Malformed(_) => &[Kind::Roster],
            Error::Untraceable => &[Kind::Signature],
            _ => &[],
        };
        let opened = |&kind| self.opened.iter().find(|input| input.kind == Some(kind));
        match suspects.iter().find_map(opened) {
            Some(input) => Failure::from(error).about(name_of(&input.path)),
            None => error.into(),
        }
    }
}

impl Input {
    /// Runs `read`, and blames its errors on this input.
    pub fn parse<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        read(self).map_err(|error| match error {
            Error::Io(_) => error.into(),
            Error::Params { .. } => Failure::new(error)
                .about(format_args!("{}: its parameters are past the limits", self.name))
                .next("check that this is the right file, and get a fresh copy of it"),
            _ => Failure::from(error).about(&self.name),
        })
    }

    /// A bar for reading all of it, unless it is being typed.
    fn bar(&self, label: &str) -> ProgressBar {
        if self.file.is_terminal() {
            ProgressBar::hidden()
        } else {
            progress::bytes(label, self.len)
        }
    }

    /// This input, with a bar that lasts as long as it does.
    pub fn with_bar(self, label: &str) -> impl Read + use<> {
        self.bar(label).wrap_read(self)
    }

    pub fn into_message(self, backend: Backend) -> Result<Message, Failure> {
        Ok(Message::read_on(backend, self.with_bar("hashing the message"))?)
    }

    pub fn into_roster(self, group: &GroupKey) -> Result<Roster, Failure> {
        let roster = match self.len {
            Some(_) => Roster::open(group, self.file).map_err(Failure::from),
            None => {
                Err(Failure::new("a roster is read out of order, so it must be a file on disk")
                    .next("give the .roster file from `fdgs group export`"))
            }
        };
        roster.map_err(|failure| failure.about(self.name))
    }
}

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.file.read(bytes).map_err(|error| cannot_read(&self.name, error))
    }
}

impl ValueParserFactory for MemberArgument {
    type Parser = ValueParser;

    fn value_parser() -> ValueParser {
        ValueParser::new(PathBufValueParser::new().try_map(|path| {
            match path.to_str().filter(|text| text.bytes().all(|byte| byte.is_ascii_digit())) {
                Some(digits) => digits.parse().map(Self::Index).or(Err("no index is that large")),
                None => Ok(Self::File(path)),
            }
        }))
    }
}

impl<'a> From<&'a Member> for MemberRef<'a> {
    fn from(member: &'a Member) -> Self {
        match member {
            Member::Index(index) => Self::Index(*index),
            Member::Key(key) => Self::Key(key),
        }
    }
}

pub fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

fn cannot_read(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot read {name}: {error}"))
}
