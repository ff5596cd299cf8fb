//! Finding the blocks of armor in a text, and decoding them.
//!
//! The text is taken byte by byte and not line by line, since a chat may join its lines or break
//! them anywhere.
//!
//! A block's digits end at the same byte whether it is decoded or passed over, and the search for
//! the next block starts there. So every reader sees the same blocks, whichever it wants.

use std::io::{self, Read};

use base64ct::{Base64Unpadded, Encoding};

use super::escapes::unescape;
use super::input::Text;
use super::{LINE, VERSION};
use crate::Error;
use crate::ground::codec::Header;

/// The further bytes of text that each decoded digit makes room for: line ends, indentation and
/// quotes.
const ROOM_PER_DIGIT: u64 = 16;

/// The most letters and digits in a label, and the most bytes between the last digit and END.
const MAX_GAP: usize = 256;

/// The most bytes in an escape, which a styled HTML tag needs.
const MAX_ESCAPE: usize = 2048;

/// The base64 of the first three bytes of every binary file.
pub(super) const BINARY_DIGITS: &[u8] = b"RkRH";

/// The base64 of the first three bytes of a member's public key.
const KEY_DIGITS: &[u8] = b"ZmRn";

/// The letters that an END line starts with.
const END: &[u8] = b"ENDFDGS";

const HEADER_DIGITS: usize = Header::LEN.div_ceil(3) * 4;

const BATCH_DIGITS: usize = 1024 * LINE;

const ESCAPED: &str = "its armor has escapes of HTML, JSON, a URL or quoted-printable mail that \
                       cannot be read; save it as plain text";

/// The blocks of armor in a text, one after another.
pub(super) struct Blocks<R: ?Sized> {
    current: Option<Block>,
    pub(super) text: Text<R>,
}

#[derive(Default)]
struct Block {
    /// Base64 that is not yet decoded.
    digits: Vec<u8>,
    /// Bit i tells whether filler came before the last i digits.
    gaps: u8,
    has_escapes: bool,
    stop: Option<Stop>,
    /// Where the END line has been recognised, in non-zero bytes from the start of the text.
    end: Option<usize>,
}

/// What ended a block's digits.
#[derive(Clone, Copy, PartialEq)]
enum Stop {
    /// An END line without dashes, whose letters could have been digits.
    EndLine,
    /// An escape that cannot be read, or a dash that was changed into the start of one.
    Escape,
    Other,
}

impl<R> Blocks<R> {
    pub(super) fn new(input: R) -> Self {
        Self { current: None, text: Text::new(input) }
    }
}

impl Blocks<dyn Read + '_> {
    /// Goes on to the next block, and gives the start of its file.
    pub(super) fn next(&mut self) -> Result<Option<Vec<u8>>, Error> {
        while let Some(block) = &mut self.current
            && block.stop.is_none()
        {
            block.digits.drain(..block.digits.len().saturating_sub(END.len()));
            block.collect(&mut self.text, BATCH_DIGITS, 0)?;
        }
        let mut opening = Opening::default();
        while let Some(&byte) = self.text.peek()?.first() {
            self.text.consume(1);
            let Some(first) = opening.push(byte)? else { continue };
            let block = self.current.insert(Block { digits: first.to_vec(), ..Block::default() });
            block.collect(&mut self.text, HEADER_DIGITS, 0)?;
            return decode(&block.digits[..block.digits.len() / 4 * 4]).map(Some);
        }
        if opening.is_escaped && self.current.is_none() {
            return Err(Error::malformed(ESCAPED));
        }
        Ok(None)
    }

    /// Some more of the current block's file, or `None` once all of it has been given.
    pub(super) fn more(&mut self) -> Result<Option<Vec<u8>>, Error> {
        let Some(block) = self.current.as_mut().filter(|block| block.end.is_none()) else {
            return Ok(None);
        };
        block.collect(&mut self.text, BATCH_DIGITS, ROOM_PER_DIGIT)?;
        let len = match block.stop {
            // The last digits may turn out to be the start of the END line.
            None => (block.digits.len() - END.len()) / 4 * 4,
            Some(_) => block.close(&mut self.text).map(|()| block.digits.len())?,
        };
        decode(block.digits.drain(..len).as_slice()).map(Some)
    }

    /// How many non-zero bytes lead up to the END line of the block that has just been decoded.
    pub(super) fn end(&self) -> usize {
        self.current.as_ref().and_then(|block| block.end).unwrap_or_default()
    }
}

impl Block {
    /// Collects digits until there are at least `enough`, or they stop. Each makes `room` for more
    /// text.
    fn collect(
        &mut self,
        text: &mut Text<dyn Read + '_>,
        enough: usize,
        room: u64,
    ) -> io::Result<()> {
        while self.stop.is_none() && self.digits.len() < enough {
            let ahead = text.peek()?;
            let line = &ahead[..ahead.len().min(LINE)];
            // With no early exit, the usual whole line is checked in a few vector instructions.
            let run = if line.iter().fold(true, |all, &byte| all & is_digit(byte)) {
                line.len()
            } else {
                line.iter().take_while(|&&byte| is_digit(byte)).count()
            };
            self.push_digits(&line[..run]);
            let filler = ahead[run..].iter().take_while(|&&byte| is_filler(byte)).count();
            if filler > 0 {
                self.push_gap();
            }
            text.room += room * run as u64;
            match run + filler {
                0 => self.push_escape(text)?,
                len => text.consume(len),
            }
        }
        Ok(())
    }

    fn push_digits(&mut self, digits: &[u8]) {
        self.digits.extend_from_slice(digits);
        self.gaps = self.gaps.unbounded_shl(digits.len() as u32);
    }

    /// A file's digits may spell END FDGS too, but its lines never break on both sides of FDGS.
    fn push_gap(&mut self) {
        if self.gaps >> "FDGS".len() & 1 == 1 && self.digits.ends_with(END) {
            self.digits.truncate(self.digits.len() - END.len());
            self.stop = Some(Stop::EndLine);
        }
        self.gaps |= 1;
    }

    /// Takes the escape that `text` is at, or else stops.
    fn push_escape(&mut self, text: &mut Text<dyn Read + '_>) -> io::Result<()> {
        let first = text.peek()?.first().copied();
        let escape = text.look(MAX_ESCAPE, unescape)?;
        match escape {
            Some((byte, _)) if is_digit(byte) => self.push_digits(&[byte]),
            Some((byte, _)) if is_filler(byte) => self.push_gap(),
            _ => {
                self.stop = Some(match escape.map(|(byte, _)| byte).or(first) {
                    Some(b'\\' | b'<' | b'&' | b'%') => Stop::Escape,
                    _ => Stop::Other,
                });
                return Ok(());
            }
        }
        // Padding at the end of a line looks like a soft line break.
        self.has_escapes |= first != Some(b'=');
        text.consume(escape.map_or(0, |(_, len)| len));
        Ok(())
    }

    /// Finds the END line, which must be next.
    fn close(&mut self, text: &mut Text<dyn Read + '_>) -> Result<(), Error> {
        if self.stop == Some(Stop::EndLine) {
            self.end = Some(text.position);
            return Ok(());
        }
        let closing = text.look(MAX_GAP, |ahead| {
            let mut window = Window::default();
            while !(window.push(*ahead.split_off_first()?) && window.ends_with(END)) {}
            Some(window.holds_only(END))
        })?;
        let is_escape = self.stop == Some(Stop::Escape);
        match closing {
            Some((is_next, len)) if is_next || !is_escape => {
                self.end = Some(text.position + len);
                Ok(())
            }
            None if text.is_over && text.ahead().len() < MAX_GAP => Err(Error::Truncated),
            _ if is_escape || self.has_escapes => Err(Error::malformed(ESCAPED)),
            _ => Err(Error::malformed("its armor breaks off at other text, before its END line")),
        }
    }
}

fn decode(digits: &[u8]) -> Result<Vec<u8>, Error> {
    let mut bytes = vec![0; digits.len() * 3 / 4];
    Base64Unpadded::decode(digits, &mut bytes)
        .map_err(|_| Error::malformed("its armor has lost or gained a character"))?;
    Ok(bytes)
}

fn is_digit(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'/') < 11) | (byte == b'+')
}

/// What mail, chat and editors put around lines.
fn is_filler(byte: u8) -> bool {
    match byte {
        // The last bytes of the two long dashes, which an editor makes of those before END.
        0x93 | 0x94 => false,
        ..=b' ' | 0x80.. | b'>' | b'|' | b'#' | b'*' | b'"' | b'\'' | b'`' => true,
        _ => false,
    }
}

/// The last sixteen letters and digits of a text.
#[derive(Default)]
struct Window(u128);

impl Window {
    /// Takes a byte, and tells whether it is a letter or a digit.
    fn push(&mut self, byte: u8) -> bool {
        if byte.is_ascii_alphanumeric() {
            self.0 = self.0 << 8 | u128::from(byte);
        }
        byte.is_ascii_alphanumeric()
    }

    fn ends_with(&self, word: &[u8]) -> bool {
        self.0.to_be_bytes().ends_with(word)
    }

    fn holds_only(&self, word: &[u8]) -> bool {
        self.ends_with(word) && self.0 >> (8 * word.len()) == 0
    }
}

/// The search for a BEGIN line. It counts only with a file behind it, so a letter may mention one.
#[derive(Default)]
pub(super) struct Opening {
    window: Window,
    /// The letters and digits since "BEGIN FDGS V".
    label: Option<Vec<u8>>,
    /// Whether a BEGIN line was passed over because its spaces are escaped.
    is_escaped: bool,
}

impl Opening {
    /// Takes a byte, and gives the first four digits of a block if it ends them.
    pub(super) fn push(&mut self, byte: u8) -> Result<Option<&'static [u8]>, Error> {
        if !self.window.push(byte) {
            return Ok(None);
        }
        self.is_escaped |=
            self.window.ends_with(b"BEGIN20FDGS") || self.window.ends_with(b"BEGINnbspFDGS");
        if self.window.ends_with(b"BEGINFDGSV") {
            self.label = Some(Vec::new());
        } else if let Some(label) = self.label.as_mut().filter(|label| label.len() < MAX_GAP) {
            label.push(byte);
        }
        let ending =
            |label: &[u8]| [BINARY_DIGITS, KEY_DIGITS].into_iter().find(|it| label.ends_with(it));
        let Some(label) = self.label.take_if(|label| ending(label).is_some()) else {
            return Ok(None);
        };
        if label.iter().copied().take_while(u8::is_ascii_digit).eq(VERSION.bytes()) {
            return Ok(ending(&label));
        }
        Err(Error::malformed("its armor has a version that this release of fdgs cannot read"))
    }
}
