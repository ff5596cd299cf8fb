//! An open input, which names itself in errors.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::os::fd::AsFd;
use std::path::Path;

use fdgs::{Backend, Error, GroupKey, Message, Roster};
use indicatif::ProgressBar;

use super::{Failure, progress};

/// It is unbuffered, so that no copy of a secret is left.
pub struct Input {
    pub name: String,
    pub metadata: Metadata,
    file: File,
}

impl Input {
    /// Opens a file, or standard input if `path` is `-`.
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let name = name_of(path);
        let file = if path == "-" {
            io::stdin().as_fd().try_clone_to_owned().map(File::from)
        } else {
            File::open(path)
        };
        let file = file.map_err(|error| cannot_read(&name, error))?;
        let metadata = file.metadata().map_err(|error| cannot_read(&name, error))?;
        Ok(Self { name, metadata, file })
    }

    /// Runs `read`, and blames its errors on this input.
    pub fn parse<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        read(self).map_err(|error| self.blame(error))
    }

    /// The failure for an `error` in what this input holds.
    pub fn blame(&self, error: Error) -> Failure {
        match error {
            Error::Io(_) => error.into(),
            Error::Params { .. } => Failure::new(error)
                .about(format_args!("{}: its parameters are past the limits", self.name))
                .next("check that this is the right file, and get a fresh copy of it"),
            _ => Failure::from(error).about(&self.name),
        }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// A bar for reading all of it, unless it is being typed.
    pub fn bar(&self, label: &str) -> ProgressBar {
        if self.file.is_terminal() {
            ProgressBar::hidden()
        } else {
            progress::bytes(label, self.metadata.is_file().then_some(self.metadata.len()))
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
        let roster = if self.metadata.is_file() {
            Roster::open(group, self.file).map_err(Failure::from)
        } else {
            Err(Failure::new("a roster is read out of order, so it must be a file on disk")
                .next("give the .roster file from `fdgs group export`"))
        };
        roster.map_err(|failure| failure.about(self.name))
    }
}

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.file.read(bytes).map_err(|error| cannot_read(&self.name, error))
    }
}

pub fn name_of(path: &Path) -> String {
    if path == "-" {
        "standard input".to_owned()
    } else {
        // A line break would let a name pass for another message.
        path.display().to_string().replace('\n', r"\n")
    }
}

fn cannot_read(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot read {name}: {error}"))
}
