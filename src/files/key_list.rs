//! Lists of members' public keys, one to a line.

use std::io::Read;

use rayon::prelude::*;

use crate::ground::text::{Lines, TextError};
use crate::{Error, Kind, MemberPublicKey};

/// The most keys that one list may hold.
const MAX_KEYS: usize = 1 << 22;

/// The lines that are parsed together, on all threads.
const BATCH: usize = 4096;

/// The keys in a text, each with the number of its line.
///
/// The text is UTF-8 or UTF-16, with any line ends. Blank lines, spaces around a key, and
/// comments from `#` to the end of a line are skipped. A single `.pub` file is a list of one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyList {
    /// The keys, in the order of the text.
    pub keys: Vec<MemberPublicKey>,
    /// The line of each key, counted from 1.
    pub lines: Vec<usize>,
}

impl KeyList {
    /// Reads up to 2²² keys. The first bad line is reported as [`Error::Line`].
    pub fn read(mut input: impl Read) -> Result<Self, Error> {
        let start = Kind::read_start(&mut input)?;
        let expected = Kind::MemberPublicKey;
        if let Some(found) = Kind::of(&start).filter(|&found| found != expected) {
            return Err(Error::WrongKind { expected, found });
        }
        let mut lines =
            Lines::new(start.chain(input), MemberPublicKey::MAX_LINE).without_comments(b'#');
        let (mut list, mut batch) = (Self::default(), Vec::new());
        loop {
            let more = fill(&mut lines, &mut batch);
            // These lines come before whatever stopped the reading, so their faults come first.
            let parsed: Vec<_> =
                batch.par_drain(..).map(|(line, text)| (line, text.parse())).collect();
            for (line, key) in parsed {
                if list.keys.len() == MAX_KEYS {
                    let limit = format!("a list may hold at most {MAX_KEYS} keys");
                    return Err(at(line, Error::Argument(limit)));
                }
                list.keys.push(key.map_err(|cause| at(line, cause))?);
                list.lines.push(line);
            }
            if !more? {
                return Ok(list);
            }
        }
    }
}

/// Collects the next lines that hold something, and tells whether more may follow.
fn fill(lines: &mut Lines<impl Read>, batch: &mut Vec<(usize, String)>) -> Result<bool, Error> {
    while batch.len() < BATCH {
        let Some((line, text)) = lines.next_line().map_err(unreadable)? else { return Ok(false) };
        // Copying from a web page or a chat leaves zero-width spaces behind.
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        if !text.is_empty() {
            batch.push((line, text.to_owned()));
        }
    }
    Ok(true)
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
