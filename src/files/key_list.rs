//! Lists of members' public keys, one to a line.

use std::io::Read;

use rayon::prelude::*;

use crate::ground::codec::Header;
use crate::ground::text::{Enclosure, Lines, MAX_LEAD, TextError};
use crate::ground::threads;
use crate::{Error, Kind, MemberPublicKey};

/// The most keys that one list may hold.
const MAX_KEYS: usize = 1 << 22;

/// The lines that are parsed together, on all threads.
const BATCH: usize = 4096;

/// The keys in a text, each with the number of its line.
///
/// The text is UTF-8 or UTF-16, with any line ends. Each key starts a line, and is written in any
/// way that [`MemberPublicKey`] reads. Blank lines and comments from `#` on are skipped. A single
/// `.pub` file is a list of one.
///
/// Or else all its keys are in [armor](crate::Armor), with any text around them, in under 16 MiB.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyList {
    /// The keys, in the order of the text.
    pub keys: Vec<MemberPublicKey>,
    /// The line that each key starts in, or that its armor ends in, counted from 1.
    pub lines: Vec<usize>,
}

impl KeyList {
    /// Reads up to 2²² keys. The first bad line is reported as [`Error::Line`].
    pub fn read(mut input: impl Read) -> Result<Self, Error> {
        let mut start = Kind::read_start(&mut input)?;
        let expected = Kind::MemberPublicKey;
        if let Some(found) = Kind::of(&start).filter(|&found| found != expected) {
            return Err(Error::WrongKind { expected, found });
        }
        let is_whole = input.by_ref().take(MAX_LEAD).read_to_end(&mut start)? < MAX_LEAD as usize;
        // A terminal ends its input once, and would wait if it were asked again.
        let rest = input.take(if is_whole { 0 } else { u64::MAX });
        match Self::of_lines(start.chain(rest)) {
            Err(fault @ Error::Line { .. }) if is_whole => {
                Some(Self::of_armor(&start)?).filter(|list| !list.keys.is_empty()).ok_or(fault)
            }
            list => list,
        }
    }

    fn of_armor(text: &[u8]) -> Result<Self, Error> {
        let mut list = Self::default();
        for Enclosure { line, file } in MemberPublicKey::enclosed(text)? {
            let inner = Self::of_lines(&file[..]).map_err(|error| match error {
                Error::Line { cause, .. } => Error::Line { line, cause },
                error => error,
            })?;
            list.keys.extend(inner.keys);
            list.lines.resize(list.keys.len(), line);
        }
        Ok(list)
    }

    fn of_lines(input: impl Read) -> Result<Self, Error> {
        let mut lines = Lines::new(input, MemberPublicKey::MAX_LINE).without_comments(b'#');
        let (mut list, mut batch) = (Self::default(), Vec::new());
        loop {
            let next = fill(&mut lines, &mut batch);
            // These lines come before whatever stopped the reading, so their faults come first.
            let parsed: Vec<_> = threads::spread(|| {
                let entries = batch.par_chunk_by(|_, line| !line.starts_a_key());
                entries.map(|lines| (lines[0].number, parse(lines))).collect()
            });
            for (line, key) in parsed {
                if list.keys.len() == MAX_KEYS {
                    let limit = format!("a list may hold at most {MAX_KEYS} keys");
                    return Err(at(line, Error::Argument(limit)));
                }
                list.keys.push(key?);
                list.lines.push(line);
            }
            let Some(next) = next? else { return Ok(list) };
            batch.clear();
            batch.push(next);
        }
    }
}

/// A line that holds something.
struct Line {
    number: usize,
    text: String,
}

impl Line {
    fn starts_a_key(&self) -> bool {
        self.text.starts_with(Header::TEXT_MAGIC)
    }
}

/// Collects the lines of some whole keys, and returns the line after them.
fn fill(lines: &mut Lines<impl Read>, batch: &mut Vec<Line>) -> Result<Option<Line>, Error> {
    while let Some((number, text)) = lines.next_line().map_err(unreadable)? {
        let Some(text) = MemberPublicKey::unquoted(text) else { continue };
        let line = Line { number, text: text.to_owned() };
        let overrun = if line.starts_a_key() { 0 } else { MemberPublicKey::MAX_PIECES };
        if batch.len() >= BATCH + overrun {
            return Ok(Some(line));
        }
        batch.push(line);
    }
    Ok(None)
}

/// The one key that these `lines` hold.
fn parse(lines: &[Line]) -> Result<MemberPublicKey, Error> {
    let mut rest = lines.iter();
    let key = MemberPublicKey::from_lines(rest.by_ref().map(|line| &line.text[..]));
    let key = key.map_err(|cause| at(lines[0].number, cause))?;
    rest.next().map_or(Ok(key), |line| Err(at(line.number, MemberPublicKey::not_a_key())))
}

fn unreadable(error: TextError) -> Error {
    match error {
        TextError::Io(error) => Error::Io(error),
        TextError::TooLong { line, limit } => {
            at(line, Error::malformed(format!("it is longer than {limit} bytes")))
        }
        TextError::NotText { line } => at(line, Error::malformed("it is not UTF-8 or UTF-16 text")),
    }
}

fn at(line: usize, cause: Error) -> Error {
    Error::Line { line, cause: Box::new(cause) }
}
