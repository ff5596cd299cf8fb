//! The text that armor is looked for in. Its zero bytes are dropped, and so UTF-16 reads like UTF-8.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use super::MAX_LEAD;

/// An input that is read only so far, so that one without end is refused.
///
/// All work is done on a `Text<dyn Read>`, so that it is compiled once and not for each reader.
pub(super) struct Text<R: ?Sized> {
    /// How many more bytes may be read.
    pub(super) room: u64,
    pub(super) is_over: bool,
    buffer: Box<[u8]>,
    /// The part of the buffer that is read but not consumed.
    unread: Range<usize>,
    /// How many bytes have been consumed.
    pub(super) position: usize,
    pub(super) input: R,
}

impl<R> Text<R> {
    /// Nothing is read, and no buffer taken, until it is [started](Text::start).
    pub(super) fn new(input: R) -> Self {
        let buffer = Box::default();
        Self { room: MAX_LEAD, is_over: false, buffer, unread: 0..0, position: 0, input }
    }
}

impl Text<dyn Read + '_> {
    /// Begins with the bytes that were read from the input already.
    pub(super) fn start(&mut self, start: &[u8]) {
        self.buffer = vec![0; 1 << 16].into_boxed_slice();
        self.buffer[..start.len()].copy_from_slice(start);
        self.unread = 0..drop_zeros(&mut self.buffer[..start.len()]);
    }

    pub(super) fn ahead(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    /// The next bytes, or none at the end of the input or of the room.
    pub(super) fn peek(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() && self.fill()? {}
        Ok(self.ahead())
    }

    pub(super) fn consume(&mut self, len: usize) {
        self.unread.start += len;
        self.position = self.position.wrapping_add(len);
    }

    /// What `parse` finds within the next `limit` bytes, and how many it took. None is consumed, and
    /// more are read only if it runs out of them.
    pub(super) fn look<T>(
        &mut self,
        limit: usize,
        parse: impl Fn(&mut &[u8]) -> Option<T>,
    ) -> io::Result<Option<(T, usize)>> {
        loop {
            let len = self.unread.len().min(limit);
            let mut rest = &self.ahead()[..len];
            let (found, left) = (parse(&mut rest), rest.len());
            if found.is_some() || left > 0 || len == limit || !self.fill()? {
                return Ok(found.map(|found| (found, len - left)));
            }
        }
    }

    /// Reads once more, if the input and the room allow.
    fn fill(&mut self) -> io::Result<bool> {
        if self.is_over || self.room == 0 {
            return Ok(false);
        }
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        let free = &mut self.buffer[self.unread.end..];
        match (&mut self.input).take(self.room).read(free) {
            Ok(len) => {
                (self.room, self.is_over) = (self.room - len as u64, len == 0);
                self.unread.end += drop_zeros(&mut free[..len]);
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(true)
    }
}

/// Moves the non-zero `bytes` to the front, and counts them.
fn drop_zeros(bytes: &mut [u8]) -> usize {
    let first_zero = memchr::memchr(0, bytes).unwrap_or(bytes.len());
    let mut kept = first_zero;
    for index in first_zero..bytes.len() {
        bytes[kept] = bytes[index];
        kept += usize::from(bytes[index] != 0);
    }
    kept
}
