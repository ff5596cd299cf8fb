//! A place for one proof: memory, or a temporary file if the proof is large.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};

use fdgs_kernels::memory;

use crate::Error;

/// The largest expected size that is kept in memory.
pub(crate) const MEMORY_LIMIT: u64 = 512_000_000;

#[derive(Debug)]
pub(crate) enum Spool {
    Memory(Vec<u8>),
    /// It has no name, so it goes when the process does.
    File(File),
}

impl Default for Spool {
    fn default() -> Self {
        Self::Memory(Vec::new())
    }
}

impl Spool {
    /// Empties the spool for about `expected` bytes. Memory is touched now, so that writing to it
    /// does not time the operating system.
    pub(crate) fn reset(&mut self, expected: u64) -> Result<(), Error> {
        match self {
            _ if expected > MEMORY_LIMIT => {
                *self = Self::File(tempfile::tempfile().map_err(|cause| {
                    Error::Lab(format!("cannot make a temporary file (set TMPDIR): {cause}"))
                })?);
            }
            Self::Memory(bytes) if bytes.capacity() as u64 >= expected => bytes.clear(),
            _ => {
                let mut bytes = Vec::new();
                memory::reserve(&mut bytes, (expected + expected / 4) as usize)?;
                bytes.resize(bytes.capacity(), 1);
                std::hint::black_box(&mut bytes).clear();
                *self = Self::Memory(bytes);
            }
        }
        Ok(())
    }

    pub(crate) fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Memory(bytes) => bytes,
            Self::File(file) => file,
        }
    }

    /// Reads from the start. Only the latest reader may be used.
    pub(crate) fn reader(&self) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(match self {
            Self::Memory(bytes) => Box::new(&bytes[..]),
            Self::File(file) => {
                let mut reader = BufReader::new(file);
                reader.rewind()?;
                Box::new(reader)
            }
        })
    }

    pub(crate) fn len(&self) -> io::Result<u64> {
        match self {
            Self::Memory(bytes) => Ok(bytes.len() as u64),
            Self::File(file) => Ok(file.metadata()?.len()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_and_files_give_back_only_the_latest_proof() {
        let mut spool = Spool::default();
        for (expected, proof) in [(9, "the first"), (MEMORY_LIMIT + 1, "second"), (5, "third")] {
            spool.reset(expected).unwrap();
            assert_eq!(matches!(spool, Spool::File(_)), expected > MEMORY_LIMIT);
            spool.writer().write_all(proof.as_bytes()).unwrap();
            assert_eq!(spool.len().unwrap(), proof.len() as u64);
            for _ in 0..2 {
                assert_eq!(io::read_to_string(spool.reader().unwrap()).unwrap(), proof);
            }
        }
    }
}
