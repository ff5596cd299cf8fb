//! Text for the user. Results go to standard output, and all else to standard error.
//!
//! A reader that has gone away, as `head` does, changes nothing about how a command ends. Names of
//! sets and of files may be a stranger's, so all text is made [`visible`].

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::time::SystemTime;

use fdgs::{Params, visible};

use super::Failure;

/// A writer of text that makes it [`visible`].
pub struct Visible<W>(pub W);

impl<W: Write> Write for Visible<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(visible(&String::from_utf8_lossy(bytes)).as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Prints a result and a line end.
pub fn line(text: impl Display) -> Result<(), Failure> {
    stream(|out| writeln!(out, "{text}"))
}

/// Prints whatever `write` writes, through a buffer.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = Visible(BufWriter::new(io::stdout().lock()));
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(error).about("standard output"))
        }
        _ => Ok(()),
    }
}

/// Prints a line on standard error.
pub fn note(text: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(Visible(io::stderr()), "{text}");
}

/// Prints a warning on standard error.
pub fn warning(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// A time as RFC 3339 has it, in UTC.
pub fn time(time: SystemTime) -> String {
    humantime::format_rfc3339_seconds(time).to_string()
}

/// Warns if the set is insecure, or weaker than it claims, at this `depth`.
pub fn warn_if_weak(params: &Params, depth: u32) {
    if let Some(text) = params.warning(depth) {
        warning(text);
    }
}
