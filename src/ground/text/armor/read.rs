//! Reading a file, in armor or not.
//!
//! The text is taken byte by byte and not line by line, since a chat may join its lines or break
//! them anywhere. Zero bytes count for nothing, and so UTF-16 reads like UTF-8.

use std::fmt;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use base64ct::{Base64Unpadded, Encoding};
use fdgs_kernels::memory;

use super::{LINE, MAX_LEAD, VERSION, label};
use crate::ground::codec::Header;
use crate::{Error, Kind};

/// The further bytes of text that each digit makes room for: line ends, indentation and quotes.
const ROOM_PER_DIGIT: u64 = 16;

/// The most letters and digits in a label, and the most bytes between the last digit and END.
const MAX_GAP: usize = 256;

/// The base64 of the first three bytes of every binary file, and of a member's public key.
const FIRST_DIGITS: [&[u8]; 2] = [b"RkRH", b"ZmRn"];

/// Enough for a header.
const HEADER_DIGITS: usize = Header::LEN.div_ceil(3) * 4;

const BATCH_DIGITS: usize = 1024 * LINE;

/// Reads a file as it was before [`Armor`](super::Armor), as it streams. A binary file, or a
/// member's public key as it was written, passes through unbuffered.
///
/// The readers in this crate do this by themselves. It is for a caller who wants a file's one true
/// encoding, say to hash or to store it. A fault in the armor converts to [`Error::Malformed`] or
/// [`Error::Truncated`].
pub struct Dearmor<R> {
    text: Text<R>,
    wanted: Option<Kind>,
    state: State,
    /// Base64 that is not yet decoded.
    digits: Vec<u8>,
    /// Bytes of the file, of which the first `handed` have been read.
    ready: Vec<u8>,
    handed: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Unread,
    Binary,
    Armor,
    Ended,
}

impl<R: Read> Dearmor<R> {
    /// Reads `input`, or the first armor in it if it is text.
    pub fn new(input: R) -> Self {
        Self {
            text: Text { input: BufReader::with_capacity(1 << 16, input), room: MAX_LEAD },
            wanted: None,
            state: State::Unread,
            digits: Vec::new(),
            ready: Vec::new(),
            handed: 0,
        }
    }

    /// Like [`new`](Self::new), but passes over armor of another kind. Where there is none of this
    /// `kind`, it yields the start of what there is, for the reader of the header to refuse.
    pub(crate) fn of(kind: Kind, input: R) -> Self {
        Self { wanted: Some(kind), ..Self::new(input) }
    }

    /// Copies the whole file to `output`. Anything but a public file or a proof is refused.
    pub fn copy_to(mut self, mut output: impl Write) -> Result<(), Error> {
        let start = Kind::read_start(&mut self)?;
        label(&start)?;
        io::copy(&mut start.chain(self), &mut output)?;
        Ok(output.flush()?)
    }

    /// The whole file if it is text, for a reader that seeks. Of a binary one, only the start is read.
    pub(crate) fn decode_whole(mut self) -> Result<Option<Vec<u8>>, Error> {
        self.begin()?;
        let mut file = Vec::new();
        while self.state != State::Binary {
            memory::reserve(&mut file, self.ready.len())?;
            file.append(&mut self.ready);
            if self.state == State::Ended {
                return Ok(Some(file));
            }
            self.advance()?;
        }
        Ok(None)
    }

    fn begin(&mut self) -> Result<(), Error> {
        let mut start = Vec::new();
        self.text.input.get_mut().take(6).read_to_end(&mut start)?;
        let is_key = self.wanted.is_none() && start == Header::TEXT_MAGIC.as_bytes()[..6];
        if is_binary(&start) || is_key {
            (self.state, self.ready) = (State::Binary, start);
            return Ok(());
        }
        self.state = State::Ended;
        let (mut opening, mut other) = (Opening::default(), None);
        start.iter().try_for_each(|&byte| opening.push(byte).map(drop))?;
        while let Some(byte) = self.text.byte()? {
            let Some(first) = opening.push(byte)? else { continue };
            self.digits = first.to_vec();
            let stopped = self.text.digits(&mut self.digits, HEADER_DIGITS)?;
            let whole = self.digits.len() / 4 * 4;
            let header = decode(&self.digits[..whole])?;
            if self.wanted.is_none() || self.wanted == Kind::of(&header) {
                self.state = State::Armor;
                return self.decode(stopped);
            }
            other.get_or_insert(header);
        }
        self.ready = other.unwrap_or(start);
        Ok(())
    }

    /// Decodes the digits at hand, which are the last if the text has `stopped`.
    fn decode(&mut self, stopped: bool) -> Result<(), Error> {
        let len = if stopped { self.digits.len() } else { self.digits.len() / 4 * 4 };
        if stopped {
            self.text.closing()?;
            self.state = State::Ended;
        }
        (self.ready, self.handed) = (decode(&self.digits[..len])?, 0);
        self.digits.drain(..len);
        Ok(())
    }

    fn advance(&mut self) -> Result<(), Error> {
        if self.state == State::Unread {
            return self.begin();
        }
        let stopped = self.text.digits(&mut self.digits, BATCH_DIGITS)?;
        self.decode(stopped)
    }
}

impl<R: Read> Read for Dearmor<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.handed == self.ready.len() {
            match self.state {
                State::Binary => return self.text.input.get_mut().read(bytes),
                State::Ended => return Ok(0),
                State::Unread | State::Armor => self.advance().map_err(|error| match error {
                    Error::Io(error) => error,
                    fault => io::Error::new(ErrorKind::InvalidData, fault),
                })?,
            }
        }
        let len = (&self.ready[self.handed..]).read(bytes)?;
        self.handed += len;
        Ok(len)
    }
}

impl<R> fmt::Debug for Dearmor<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dearmor").field("state", &self.state).finish_non_exhaustive()
    }
}

/// A file from a text that may hold several.
pub(crate) struct Enclosure {
    /// The line that its armor ends in, counted from 1.
    pub(crate) line: usize,
    pub(crate) file: Vec<u8>,
}

/// Every file of this `kind` that `text` holds in armor.
pub(crate) fn enclosures(kind: Kind, mut text: &[u8]) -> Result<Vec<Enclosure>, Error> {
    let (mut found, mut line) = (Vec::new(), 1);
    loop {
        let (mut reader, mut file) = (Dearmor::of(kind, text), Vec::new());
        reader.read_to_end(&mut file)?;
        if reader.state == State::Binary || Kind::of(&file) != Some(kind) {
            return Ok(found);
        }
        let unread = reader.text.input.buffer().len() + reader.text.input.get_ref().len();
        let (read, rest) = text.split_at(text.len() - unread);
        line += memchr::memchr_iter(b'\n', read).count();
        found.push(Enclosure { line, file });
        text = rest;
    }
}

/// A letter may begin with "FDGS" too, but then no kind or version follows, as a control character.
fn is_binary(start: &[u8]) -> bool {
    let is_number = |&byte: &u8| byte < b' ' && byte != b'\r' && byte != b'\n';
    start.strip_prefix(b"FDGS").is_some_and(|rest| rest.iter().any(is_number))
}

fn decode(digits: &[u8]) -> Result<Vec<u8>, Error> {
    let mut bytes = vec![0; digits.len() * 3 / 4];
    Base64Unpadded::decode(digits, &mut bytes)
        .map_err(|_| Error::malformed("its armor has lost or gained a character"))?;
    Ok(bytes)
}

/// The last sixteen letters and digits of a text.
#[derive(Default)]
struct Window(u128);

impl Window {
    /// Takes a byte, and tells whether it ends `word`.
    fn completes(&mut self, byte: u8, word: &[u8]) -> bool {
        byte.is_ascii_alphanumeric() && {
            self.0 = self.0 << 8 | u128::from(byte);
            self.0.to_be_bytes().ends_with(word)
        }
    }
}

/// The search for a BEGIN line. It counts only with a file behind it, so a letter may mention one.
#[derive(Default)]
struct Opening {
    window: Window,
    /// The letters and digits since "BEGIN FDGS V".
    label: Option<Vec<u8>>,
}

impl Opening {
    /// Takes a byte, and gives the [`FIRST_DIGITS`] of some armor if it ends them.
    fn push(&mut self, byte: u8) -> Result<Option<&'static [u8]>, Error> {
        if self.window.completes(byte, b"BEGINFDGSV") {
            self.label = Some(Vec::new());
        } else if let Some(label) = &mut self.label
            && byte.is_ascii_alphanumeric()
            && label.len() < MAX_GAP
        {
            label.push(byte);
        }
        let ending = |label: &[u8]| FIRST_DIGITS.into_iter().find(|first| label.ends_with(first));
        let Some(label) = self.label.take_if(|label| ending(label).is_some()) else {
            return Ok(None);
        };
        if label.iter().copied().take_while(u8::is_ascii_digit).eq(VERSION.bytes()) {
            return Ok(ending(&label));
        }
        Err(Error::malformed("its armor has a version that this release of fdgs cannot read"))
    }
}

/// An input that is read only so far, so that one without end is refused.
struct Text<R> {
    input: BufReader<R>,
    room: u64,
}

impl<R: Read> Text<R> {
    /// The next bytes, or none at the end of the input or of the room.
    fn peek(&mut self) -> io::Result<&[u8]> {
        while self.input.buffer().is_empty() {
            match self.input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
                Ok(_) => break,
            }
        }
        let bytes = self.input.buffer();
        Ok(&bytes[..self.room.min(bytes.len() as u64) as usize])
    }

    fn consume(&mut self, len: usize) {
        self.input.consume(len);
        self.room -= len as u64;
    }

    fn byte(&mut self) -> io::Result<Option<u8>> {
        Ok(self.peek()?.first().copied().inspect(|_| self.consume(1)))
    }

    /// Collects `digits` until there are at least `enough`. Tells whether they stopped first.
    fn digits(&mut self, digits: &mut Vec<u8>, enough: usize) -> io::Result<bool> {
        while digits.len() < enough {
            let text = self.peek()?;
            let line = &text[..text.len().min(LINE)];
            // With no early exit, the usual whole line is checked in a few vector instructions.
            let run = if line.iter().fold(true, |all, &byte| all & is_digit(byte)) {
                line.len()
            } else {
                line.iter().take_while(|&&byte| is_digit(byte)).count()
            };
            digits.extend_from_slice(&line[..run]);
            let filler = text[run..].iter().take_while(|&&byte| is_filler(byte)).count();
            if run + filler == 0 {
                return Ok(true);
            }
            self.consume(run + filler);
            self.room += ROOM_PER_DIGIT * run as u64;
        }
        Ok(false)
    }

    /// Reads on to the END line, which must be next.
    fn closing(&mut self) -> Result<(), Error> {
        let mut window = Window::default();
        for _ in 0..MAX_GAP {
            match self.byte()? {
                Some(byte) if window.completes(byte, b"ENDFDGS") => return Ok(()),
                Some(_) => {}
                None if self.room > 0 => return Err(Error::Truncated),
                None => break,
            }
        }
        Err(Error::malformed("its armor breaks off at other text, before its END line"))
    }
}

fn is_digit(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'/') < 11) | (byte == b'+')
}

/// What mail, chat and editors put around lines. Any other byte ends the digits.
fn is_filler(byte: u8) -> bool {
    match byte {
        // The last bytes of the two long dashes, which an editor makes of those before END.
        0x93 | 0x94 => false,
        ..=b' ' | 0x80.. | b'>' | b'|' | b'#' | b'*' | b'"' | b'\'' | b'`' => true,
        _ => false,
    }
}
