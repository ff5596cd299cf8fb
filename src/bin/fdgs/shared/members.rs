//! Members as the command line names them.

use std::fmt;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser, ValueParser, ValueParserFactory};
use fdgs::{GroupKey, KeyList, Kind, MemberPublicKey, MemberRef};

use super::input::name_of;
use super::{Failure, Files};

/// Where some members' public keys are.
#[derive(Clone, Debug)]
pub enum Keys {
    File(PathBuf),
    /// In the argument itself.
    Text(String),
}

/// A member named by digits alone, or else by key.
#[derive(Clone, Debug)]
pub enum MemberArgument {
    Index(u32),
    Keys(Keys),
}

/// A member whose key, if any, has been read.
#[derive(Debug)]
pub enum Member {
    Index(u32),
    Key(MemberPublicKey),
}

impl Keys {
    /// Reads a list that holds at least one key.
    pub fn read(&self, files: &mut Files) -> Result<KeyList, Failure> {
        let list = match self {
            Self::File(path) => {
                let mut input = files.open(path, Kind::MemberPublicKey)?;
                let bar = input.bar("reading keys");
                input.parse(|input| KeyList::read(bar.wrap_read(input)))?
            }
            Self::Text(text) => {
                KeyList::read(text.as_bytes()).map_err(|error| Failure::from(error).about(self))?
            }
        };
        if list.keys.is_empty() {
            return Err(Failure::new("it holds no key")
                .about(self)
                .next("give the .pub file from `fdgs member keygen`"));
        }
        Ok(list)
    }
}

impl MemberArgument {
    /// Reads the one member of `group` that this names.
    pub fn read(&self, files: &mut Files, group: &GroupKey) -> Result<Member, Failure> {
        let keys = match self {
            Self::Index(index) => return Ok(Member::Index(*index)),
            Self::Keys(keys) => keys,
        };
        let failure = match <[_; 1]>::try_from(keys.read(files)?.keys) {
            Ok([key]) if key.group_id() == group.id() => return Ok(Member::Key(key)),
            Ok([key]) => Failure::new(format!(
                "the key belongs to group {}, not to group {}",
                key.group_id(),
                group.id()
            )),
            Err(keys) => Failure::new(format!("it holds {} keys, and one is needed", keys.len())),
        };
        Err(failure.about(keys).next("give the .pub file of one member of this group"))
    }
}

impl From<PathBuf> for Keys {
    /// A file that exists stays a file, whatever its name.
    fn from(path: PathBuf) -> Self {
        match path.to_str() {
            Some(text) if text.contains("fdgs-member-") && text.contains(':') && !path.exists() => {
                Self::Text(text.to_owned())
            }
            _ => Self::File(path),
        }
    }
}

impl fmt::Display for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => f.write_str(&name_of(path)),
            // A group's keys all start alike.
            Self::Text(text) => {
                let text = text.trim_end();
                let end = &text[text.floor_char_boundary(text.len().saturating_sub(12))..];
                write!(f, "the argument that ends in {end:?}")
            }
        }
    }
}

impl ValueParserFactory for Keys {
    type Parser = ValueParser;

    fn value_parser() -> ValueParser {
        ValueParser::new(PathBufValueParser::new().map(Self::from))
    }
}

impl ValueParserFactory for MemberArgument {
    type Parser = ValueParser;

    fn value_parser() -> ValueParser {
        ValueParser::new(PathBufValueParser::new().try_map(|path| {
            match path.to_str().filter(|text| text.bytes().all(|byte| byte.is_ascii_digit())) {
                Some(digits) => digits.parse().map(Self::Index).or(Err("no index is that large")),
                None => Ok(Self::Keys(path.into())),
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
