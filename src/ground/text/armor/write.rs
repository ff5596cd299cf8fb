//! Writing armor.

use std::fmt;
use std::io::{self, Write};

use base64ct::{Base64, Encoding};

use super::{LINE, label};
use crate::{Error, Kind};

/// The bytes that a line holds.
const LINE_BYTES: usize = LINE / 4 * 3;

/// The bytes that are gathered for one write to the output.
const BATCH: usize = 1024 * LINE_BYTES;

/// Turns one public file or proof into text that survives mail and chat, as it streams.
///
/// The text is whole only after [`finish`](Self::finish). Every reader in this crate takes it in
/// place of the file. Secret keys are refused.
///
/// ```
/// use std::io::Write;
///
/// use fdgs::{Armor, Params, SysRng, TracerKey};
///
/// let tracer = TracerKey::generate(&Params::builtin("toy")?, 4, &mut SysRng)?;
/// let mut armor = Armor::new(Vec::new());
/// armor.write_all(&tracer.public().to_bytes())?;
/// assert!(armor.finish()?.starts_with(b"-----BEGIN FDGS V1 TRACER PUBLIC KEY-----\n"));
/// # Ok::<(), fdgs::Error>(())
/// ```
pub struct Armor<W> {
    output: W,
    /// What the BEGIN line says, once it is written.
    label: Option<String>,
    /// At most a batch of bytes that are not yet written.
    pending: Vec<u8>,
}

impl<W: Write> Armor<W> {
    /// Starts the text. Its first line will name the kind of file that it is given.
    pub fn new(output: W) -> Self {
        Self { output, label: None, pending: Vec::new() }
    }

    /// Writes the last lines, flushes the output, and returns it.
    pub fn finish(mut self) -> Result<W, Error> {
        self.write_lines(self.pending.len())?;
        let label = self.label.ok_or(Error::Truncated)?;
        self.output.write_all(format!("-----END {label}-----\n").as_bytes())?;
        self.output.flush()?;
        Ok(self.output)
    }

    /// Writes the first `len` pending bytes.
    fn write_lines(&mut self, len: usize) -> io::Result<()> {
        if len == 0 {
            return Ok(());
        }
        let mut text = String::with_capacity(len.div_ceil(LINE_BYTES) * (LINE + 1));
        if self.label.is_none() {
            let label = self.label.insert(label(&self.pending).map_err(io::Error::other)?);
            text += &format!("-----BEGIN {label}-----\n");
        }
        let digits = Base64::encode_string(&self.pending[..len]);
        for start in (0..digits.len()).step_by(LINE) {
            text += &digits[start..digits.len().min(start + LINE)];
            text.push('\n');
        }
        self.pending.drain(..len);
        self.output.write_all(text.as_bytes())
    }
}

impl<W: Write> Write for Armor<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() == BATCH {
            self.write_lines(BATCH)?;
        }
        // A secret is refused before any of it is copied.
        if self.label.is_none() && self.pending.is_empty() && Kind::of(bytes).is_some() {
            label(bytes).map_err(io::Error::other)?;
        }
        let len = bytes.len().min(BATCH - self.pending.len());
        self.pending.extend(&bytes[..len]);
        Ok(len)
    }

    /// Writes every whole line.
    fn flush(&mut self) -> io::Result<()> {
        self.write_lines(self.pending.len() / LINE_BYTES * LINE_BYTES)?;
        self.output.flush()
    }
}

impl<W> fmt::Debug for Armor<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Armor").field("label", &self.label).finish_non_exhaustive()
    }
}
