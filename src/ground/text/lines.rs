//! Lines of text, however an editor or a shell saved them.
//!
//! UTF-8 and UTF-16 of either byte order read alike, with or without a byte-order mark, and a line
//! may end in LF, CRLF or CR. Memory is bounded by the line limit, not by the input.

use std::io::{self, Read};

/// Bytes asked of the reader at a time.
const CHUNK: usize = 1 << 16;

/// A byte that UTF-8 never uses. It stands in for broken UTF-16, so that the right line is blamed.
const INVALID: u8 = 0xff;

/// Why a line could not be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TextError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("line {line} is longer than {limit} bytes")]
    TooLong { line: usize, limit: usize },
    #[error("line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8")]
    NotText { line: usize },
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// Holds the function that joins two bytes in the file's order.
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    /// Our files begin with an ASCII character, so a zero byte shows UTF-16 that has no mark.
    fn detect(start: &[u8]) -> Self {
        match start {
            [0xff, 0xfe, ..] | [_, 0, ..] => Self::Utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, _, ..] => Self::Utf16(u16::from_be_bytes),
            _ => Self::Utf8,
        }
    }
}

/// A streaming reader of numbered lines. It does its own buffering.
pub(crate) struct Lines<R> {
    input: R,
    limit: usize,
    /// The character that starts a comment, if those are dropped.
    comment: Option<u8>,
    encoding: Option<Encoding>,
    /// Bytes read but not yet decoded.
    raw: Vec<u8>,
    /// Unchecked UTF-8, of which the first `consumed` bytes have been handed out.
    text: Vec<u8>,
    consumed: usize,
    number: usize,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_return: bool,
    finished: bool,
}

impl<R: Read> Lines<R> {
    /// Reads lines of at most `limit` bytes each, counted in UTF-8.
    pub(crate) fn new(input: R, limit: usize) -> Self {
        Self {
            input,
            limit,
            comment: None,
            encoding: None,
            raw: Vec::new(),
            text: Vec::new(),
            consumed: 0,
            number: 0,
            after_return: false,
            finished: false,
        }
    }

    /// Drops each line's end from the ASCII `mark` on, unread, so that it may be in any code page.
    pub(crate) fn without_comments(self, mark: u8) -> Self {
        Self { comment: Some(mark), ..self }
    }

    /// The next line with its number, from 1, or `None` at the end of the input.
    ///
    /// The line has no terminator and no byte-order mark. Any line may have had one, because
    /// concatenating files leaves marks in the middle.
    pub(crate) fn next_line(&mut self) -> Result<Option<(usize, &str)>, TextError> {
        let (line, limit) = (self.number + 1, self.limit);
        let (length, terminator) = loop {
            if self.after_return && self.consumed < self.text.len() {
                self.consumed += usize::from(self.text[self.consumed] == b'\n');
                self.after_return = false;
            }
            let pending = &self.text[self.consumed..];
            let end = memchr::memchr2(b'\n', b'\r', pending);
            match end {
                _ if end.unwrap_or(pending.len()) > limit => {
                    return Err(TextError::TooLong { line, limit });
                }
                Some(end) => break (end, Some(pending[end])),
                None if !self.finished => self.refill()?,
                None if pending.is_empty() => return Ok(None),
                None => break (pending.len(), None),
            }
        };
        let bytes = &self.text[self.consumed..][..length];
        self.consumed += length + usize::from(terminator.is_some());
        self.after_return = terminator == Some(b'\r');
        self.number = line;
        let comment = self.comment.and_then(|mark| memchr::memchr(mark, bytes));
        let bytes = &bytes[..comment.unwrap_or(length)];
        match str::from_utf8(bytes) {
            Ok(text) if memchr::memchr(0, bytes).is_none() => {
                Ok(Some((line, text.trim_start_matches('\u{feff}'))))
            }
            _ => Err(TextError::NotText { line }),
        }
    }

    /// Drops the text handed out, and decodes one more chunk.
    fn refill(&mut self) -> io::Result<()> {
        self.text.drain(..self.consumed);
        self.consumed = 0;
        let mut chunk = self.input.by_ref().take(CHUNK as u64);
        self.finished = chunk.read_to_end(&mut self.raw)? < CHUNK;
        match *self.encoding.get_or_insert(Encoding::detect(&self.raw)) {
            Encoding::Utf8 => self.text.append(&mut self.raw),
            Encoding::Utf16(join) => self.decode_utf16(join),
        }
        Ok(())
    }

    fn decode_utf16(&mut self, join: fn([u8; 2]) -> u16) {
        let (mut pairs, odd_byte) = self.raw.as_chunks();
        // A leading surrogate at the end of a chunk waits for its partner.
        if let [whole @ .., last] = pairs
            && !self.finished
            && (0xd800..0xdc00).contains(&join(*last))
        {
            pairs = whole;
        }
        for character in char::decode_utf16(pairs.iter().copied().map(join)) {
            match character {
                Ok(ascii @ '\0'..='\x7f') => self.text.push(ascii as u8),
                Ok(other) => self.text.extend(other.encode_utf8(&mut [0; 4]).bytes()),
                Err(_) => self.text.push(INVALID),
            }
        }
        if self.finished && !odd_byte.is_empty() {
            self.text.push(INVALID);
        }
        self.raw.drain(..2 * pairs.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(input: impl Read, limit: usize) -> Result<Vec<String>, TextError> {
        let mut lines = Lines::new(input, limit);
        let mut all = Vec::new();
        while let Some((number, line)) = lines.next_line()? {
            all.push(line.to_owned());
            assert_eq!(number, all.len());
        }
        Ok(all)
    }

    fn utf16(text: &str, split: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(split).collect()
    }

    fn encodings(text: &str) -> impl Iterator<Item = Vec<u8>> {
        [text.to_owned(), format!("\u{feff}{text}")].into_iter().flat_map(|text| {
            let little = utf16(&text, u16::to_le_bytes);
            [little, utf16(&text, u16::to_be_bytes), text.into_bytes()]
        })
    }

    #[test]
    fn every_encoding_and_line_end_reads_alike() {
        let lines = ["one", "", " é 𝔽 ", "last"];
        for end in ["\n", "\r\n", "\r"] {
            for text in [lines.join(end), lines.join(end) + end] {
                for bytes in encodings(&text) {
                    assert_eq!(read(&bytes[..], 16).unwrap(), lines);
                    let trickle = bytes[..1].chain(&bytes[1..]);
                    assert_eq!(read(trickle, 16).unwrap(), lines);
                }
            }
        }
        assert!(read(io::empty(), 16).unwrap().is_empty());
    }

    #[test]
    fn a_chunk_may_end_inside_a_character_or_a_line_end() {
        for length in (CHUNK / 2 - 8..=CHUNK / 2).chain(CHUNK - 12..=CHUNK) {
            let long = "a".repeat(length) + "𝔽";
            for bytes in encodings(&format!("{long}\r\n\r\nb")) {
                assert_eq!(read(&bytes[..], 2 * CHUNK).unwrap(), [&long, "", "b"]);
            }
        }
    }

    #[test]
    fn marks_left_by_concatenation_are_dropped() {
        let text = "\u{feff}a\n\u{feff}b\n";
        assert_eq!(read(text.as_bytes(), 8).unwrap(), ["a", "b"]);
    }

    #[test]
    fn a_long_line_is_refused_without_being_read_whole() {
        assert_eq!(read(&b"abcd\r\n"[..], 4).unwrap(), ["abcd"]);
        let error = read(&b"abcde\n"[..], 4).unwrap_err();
        assert_eq!(error.to_string(), "line 1 is longer than 4 bytes");
        let endless = b"a\n".chain(io::repeat(b'a'));
        let error = read(endless, 100_000).unwrap_err();
        assert!(matches!(error, TextError::TooLong { line: 2, .. }));
    }

    #[test]
    fn broken_text_is_blamed_on_its_line() {
        let start = utf16("a\nb", u16::to_le_bytes);
        for bytes in [
            b"a\ncaf\xe9\n".to_vec(),
            b"a\nb\0\n".to_vec(),
            [&start[..], b"c"].concat(),
            [&start[..], &[0x00, 0xd8]].concat(),
            [&start[..], &[0x00, 0xdc, b'\n', 0]].concat(),
        ] {
            let error = read(&bytes[..], 16).unwrap_err();
            assert!(matches!(error, TextError::NotText { line: 2 }), "{bytes:?}");
        }
    }
}
