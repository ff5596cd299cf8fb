//! Reading a file, in armor or not.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Read, Write};
use std::{fmt, mem};

use fdgs_kernels::memory;

use super::blocks::{BINARY_DIGITS, Blocks, Opening};
use super::label;
use crate::ground::codec::Header;
use crate::{Error, Kind};

/// Reads a file as it was before [`Armor`](super::Armor), as it streams. A binary file, or a
/// member's public key as it was written, passes through unbuffered.
///
/// The readers in this crate do this by themselves. It is for a caller who wants a file's one true
/// encoding, say to hash or to store it. If the input verifies as a signature, or the output does,
/// then reading to the end gives that signature's binary file, or an error. So a text in
/// which a proof follows another kind of file is refused, unless that file is a signature.
///
/// A fault in the armor converts to [`Error::Malformed`] or [`Error::Truncated`].
pub struct Dearmor<R>(Decoder<R>);

struct Decoder<R: ?Sized> {
    wanted: Wanted,
    state: State,
    /// Bytes of the file, of which the first `handed` have been read.
    ready: Vec<u8>,
    handed: usize,
    /// The search for armor in a file that is itself text, which a verifier would read in its place.
    nested: Option<Opening>,
    blocks: Blocks<R>,
}

/// Which block of a text is read.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Wanted {
    First,
    /// The first, provided that no verifier would read another.
    Unambiguous,
    FirstOf(Kind),
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unread,
    Bare,
    /// Within the block of a file of this kind.
    Armor(Option<Kind>),
    Ended,
}

impl<R: Read> Dearmor<R> {
    /// Reads `input`, or the first armor in it if it is text.
    pub fn new(input: R) -> Self {
        Self::wanting(Wanted::Unambiguous, input)
    }

    /// Like [`new`](Self::new), whatever else the text holds. Without armor, it yields the text's start.
    pub(crate) fn first(input: R) -> Self {
        Self::wanting(Wanted::First, input)
    }

    /// Like [`new`](Self::new), but passes over armor of another kind. Where there is none of this
    /// `kind`, it yields the start of what there is, for the reader of the header to refuse.
    pub(crate) fn of(kind: Kind, input: R) -> Self {
        Self::wanting(Wanted::FirstOf(kind), input)
    }

    fn wanting(wanted: Wanted, input: R) -> Self {
        let (state, blocks) = (State::Unread, Blocks::new(input));
        Self(Decoder { wanted, state, ready: Vec::new(), handed: 0, nested: None, blocks })
    }

    fn decoder(&mut self) -> &mut Decoder<dyn Read + '_> {
        &mut self.0
    }

    /// Copies the whole file to `output`. Anything but a public file or a proof is refused.
    pub fn copy_to(mut self, mut output: impl Write) -> Result<(), Error> {
        let start = Kind::read_start(&mut self)?;
        label(&start)?;
        io::copy(&mut start.chain(self), &mut output)?;
        Ok(output.flush()?)
    }

    /// Whether the input is a file as it stands. Only its start is read.
    pub(crate) fn is_bare(&mut self) -> Result<bool, Error> {
        if self.0.state == State::Unread {
            self.decoder().advance()?;
        }
        Ok(self.0.state == State::Bare)
    }

    /// The whole file if it is in armor, for an input that is in memory already.
    pub(crate) fn decode_whole(mut self) -> Result<Option<Vec<u8>>, Error> {
        if self.is_bare()? {
            return Ok(None);
        }
        let (decoder, mut file) = (self.decoder(), Vec::new());
        loop {
            memory::reserve(&mut file, decoder.ready.len())?;
            file.append(&mut decoder.ready);
            if decoder.state == State::Ended {
                return Ok(Some(file));
            }
            decoder.advance()?;
        }
    }
}

impl Decoder<dyn Read + '_> {
    /// Makes more bytes ready, or moves on to the next state.
    fn advance(&mut self) -> Result<(), Error> {
        if let State::Armor(_) = self.state
            && let Some(bytes) = self.blocks.more()?
        {
            (self.ready, self.handed) = (bytes, 0);
            return Ok(());
        }
        let mut start = Vec::new();
        if self.state == State::Unread {
            (&mut self.blocks.text.input).take(6).read_to_end(&mut start)?;
        }
        match mem::replace(&mut self.state, State::Ended) {
            State::Unread => self.begin(start),
            State::Armor(kind) if self.wanted == Wanted::Unambiguous => {
                refuse_later_proofs(&mut self.blocks, kind)
            }
            _ => Ok(()),
        }
    }

    fn begin(&mut self, start: Vec<u8>) -> Result<(), Error> {
        let takes_any = !matches!(self.wanted, Wanted::FirstOf(_));
        let watch = |start: &[u8]| (takes_any && !is_binary(start)).then(Opening::default);
        if is_binary(&start) || (takes_any && start == Header::TEXT_MAGIC.as_bytes()[..6]) {
            (self.state, self.nested, self.ready) = (State::Bare, watch(&start), start);
            return Ok(());
        }
        self.blocks.text.start(&start);
        let mut other = None;
        while let Some(header) = self.blocks.next()? {
            let kind = Kind::of(&header);
            if takes_any || kind.map(Wanted::FirstOf) == Some(self.wanted) {
                (self.state, self.nested) = (State::Armor(kind), watch(&header));
                return Ok(());
            }
            other.get_or_insert(header);
        }
        if self.wanted == Wanted::Unambiguous {
            return Err(Error::malformed("it does not start like an fdgs file"));
        }
        self.ready = other.unwrap_or(start);
        Ok(())
    }

    fn read_file(&mut self, bytes: &mut [u8]) -> Result<usize, Error> {
        let len = loop {
            match self.state {
                _ if self.handed < self.ready.len() => {
                    let len = (&self.ready[self.handed..]).read(bytes)?;
                    self.handed += len;
                    break len;
                }
                State::Bare => break self.blocks.text.input.read(bytes).map_err(Error::Io)?,
                State::Ended => return Ok(0),
                State::Unread | State::Armor(_) => self.advance()?,
            }
        };
        if let Some(opening) = &mut self.nested {
            for &byte in &bytes[..len] {
                if opening.push(byte)? == Some(BINARY_DIGITS) {
                    return Err(Error::malformed(
                        "it starts as one file, and has another in armor",
                    ));
                }
            }
        }
        Ok(len)
    }
}

impl<R: Read> Read for Dearmor<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.decoder().read_file(bytes).map_err(|error| match error {
            Error::Io(error) => error,
            fault => io::Error::new(ErrorKind::InvalidData, fault),
        })
    }
}

impl<R> fmt::Debug for Dearmor<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dearmor").field("wanted", &self.0.wanted).finish_non_exhaustive()
    }
}

/// A verifier passes over the `first` file of a text to reach its proof. Whoever replays the proof
/// could vary that file at will, so it must not be taken for what was verified.
fn refuse_later_proofs(
    blocks: &mut Blocks<dyn Read + '_>,
    first: Option<Kind>,
) -> Result<(), Error> {
    while first != Some(Kind::Signature)
        && let Some(header) = blocks.next()?
    {
        if let Some(kind @ (Kind::Signature | Kind::Opening | Kind::Denial)) = Kind::of(&header)
            && first != Some(kind)
        {
            let proof = kind.with_article();
            return Err(Error::malformed(format!("it has {proof} in armor after another file")));
        }
    }
    Ok(())
}

/// A file from a text that may hold several.
pub(crate) struct Enclosure {
    /// The line that its armor ends in, counted from 1.
    pub(crate) line: usize,
    pub(crate) file: Vec<u8>,
}

/// Every file of this `kind` that `text`, which has no zero bytes, holds in armor. A mail with an
/// HTML part says everything twice, so there a file counts once.
pub(crate) fn enclosures(kind: Kind, text: &[u8]) -> Result<Vec<Enclosure>, Error> {
    let has_html = text.windows(9).any(|word| word.eq_ignore_ascii_case(b"text/html"));
    let blocks: &mut Blocks<dyn Read> = &mut Blocks::new(text);
    blocks.text.start(&[]);
    let (mut found, mut seen, mut line, mut counted) = (Vec::new(), BTreeSet::new(), 1, 0);
    while let Some(header) = blocks.next()? {
        if Kind::of(&header) != Some(kind) {
            continue;
        }
        let mut file = Vec::new();
        while let Some(bytes) = blocks.more()? {
            file.extend(bytes);
        }
        let end = blocks.end().max(counted);
        line += memchr::memchr_iter(b'\n', &text[counted..end]).count();
        counted = end;
        if !has_html || seen.insert(file.clone()) {
            found.push(Enclosure { line, file });
        }
    }
    Ok(found)
}

/// A letter may begin with "FDGS" too, but then no kind or version follows, as a control character.
fn is_binary(start: &[u8]) -> bool {
    let is_number = |&byte: &u8| byte < b' ' && byte != b'\r' && byte != b'\n';
    start.strip_prefix(b"FDGS").is_some_and(|rest| rest.iter().take(2).any(is_number))
}
