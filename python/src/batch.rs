//! Many signatures, verified side by side.
//!
//! The library's threads get only memory and files on disk. Whatever needs the interpreter or may
//! wait is read on the calling thread, as soon as the iterator gives it.

use std::io::{Cursor, Read};
use std::num::NonZero;

use fdgs::{Epoch, Error, ErrorClass, ProofSystem};
use pyo3::prelude::*;

use crate::arguments::items;
use crate::error::work;
use crate::io::{Message, Source};

/// The signatures for each core between two looks at the signals.
const PER_CORE: usize = 8;

/// The most signatures in a batch, each of which may hold an open file.
const MOST: usize = 192;

/// The longest stream that is read into memory to join a batch. A longer one is verified alone.
const LONGEST_HELD: u64 = 1 << 20;

struct Batch<'a> {
    epoch: &'a Epoch,
    waiting: Vec<(fdgs::Message, Box<dyn Read + Send>)>,
    valid: Vec<bool>,
}

/// Whether each of the `pairs` of message and signature is valid in `epoch`.
pub fn verify_many(epoch: &Epoch, pairs: &Bound<'_, PyAny>) -> PyResult<Vec<bool>> {
    let (py, cores) = (pairs.py(), std::thread::available_parallelism().map_or(1, NonZero::get));
    let mut batch = Batch { epoch, waiting: Vec::new(), valid: Vec::new() };
    for pair in items(pairs)? {
        let pair = pair?;
        match pair.bind(py).extract()? {
            // Letting other threads run takes longer than hashing this.
            (Message(Source::Memory(message)), Source::Memory(signature))
                if message.get_ref().len() <= 1 << 16 =>
            {
                batch.waiting.push((message.get_ref().into(), Box::new(signature)));
            }
            (message, signature) => work(py, || batch.add(message.hash()?, signature))?,
        }
        if batch.waiting.len() >= MOST.min(PER_CORE * cores) {
            work(py, || batch.verify())?;
        }
    }
    work(py, || batch.verify())?;
    Ok(batch.valid)
}

impl Batch<'_> {
    fn add(&mut self, message: fdgs::Message, signature: Source) -> Result<(), Error> {
        let signature: Box<dyn Read + Send> = match signature {
            Source::Memory(bytes) => Box::new(bytes),
            Source::File(stream) if !stream.may_wait => Box::new(stream.file),
            mut stream => {
                let mut start = Vec::new();
                stream.by_ref().take(LONGEST_HELD).read_to_end(&mut start)?;
                if start.len() as u64 == LONGEST_HELD {
                    self.verify()?;
                    return self.record(self.epoch.verify(message, start.chain(stream)));
                }
                Box::new(Cursor::new(start))
            }
        };
        self.waiting.push((message, signature));
        Ok(())
    }

    fn verify(&mut self) -> Result<(), Error> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let verdicts = self.epoch.verify_many(self.waiting.drain(..));
        verdicts.into_iter().try_for_each(|verdict| self.record(verdict))
    }

    fn record(&mut self, verdict: Result<ProofSystem, Error>) -> Result<(), Error> {
        match verdict {
            Err(error) if error.class() != ErrorClass::Invalid => return Err(error),
            verdict => self.valid.push(verdict.is_ok()),
        }
        Ok(())
    }
}
