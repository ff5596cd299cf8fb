//! Many signatures, verified side by side.
//!
//! The library's threads get only memory and files on disk. Whatever needs the interpreter or may
//! wait is read on the calling thread, as soon as the iterator gives it.

use std::io::{Cursor, Read};
use std::num::NonZero;

use fdgs::{Epoch, Error, ProofSystem, ScopedMessage, Verified, Verifier};
use pyo3::prelude::*;

use crate::arguments::items;
use crate::error::{raise, work};
use crate::io::Source;
use crate::scope::Message;
use crate::verdicts::Refusal;

/// The signatures for each core between two looks at the signals.
const PER_CORE: usize = 8;

/// The most signatures in a batch, each of which may hold an open file.
const MOST: usize = 192;

/// The longest stream that is read into memory to join a batch. A longer one is verified alone.
const LONGEST_HELD: u64 = 1 << 20;

type Pair = (ScopedMessage, Box<dyn Read + Send>);

/// What verifies signatures: an epoch, or a verifier, which also hashes each for its id.
pub trait Check: Sync {
    type Valid: Send;
    fn one(&self, message: ScopedMessage, signature: impl Read) -> Result<Self::Valid, Error>;
    fn many(&self, pairs: Vec<Pair>) -> Vec<Result<Self::Valid, Error>>;
}

macro_rules! checks {
    ($($checker:ty => $valid:ty),+) => {$(
        impl Check for $checker {
            type Valid = $valid;

            fn one(&self, message: ScopedMessage, signature: impl Read) -> Result<$valid, Error> {
                self.verify(message, signature)
            }

            fn many(&self, pairs: Vec<Pair>) -> Vec<Result<$valid, Error>> {
                self.verify_many(pairs)
            }
        }
    )+};
}

checks!(Epoch => ProofSystem, Verifier => Verified);

struct Batch<'a, C: Check> {
    checker: &'a C,
    waiting: Vec<Pair>,
    verdicts: Vec<Result<C::Valid, Refusal>>,
}

/// The verdict of `checker` on each of the `pairs` of message and signature.
pub fn verify_many<C: Check>(
    checker: &C,
    pairs: &Bound<'_, PyAny>,
) -> PyResult<Vec<Result<C::Valid, Refusal>>> {
    let (py, cores) = (pairs.py(), std::thread::available_parallelism().map_or(1, NonZero::get));
    let mut batch = Batch { checker, waiting: Vec::new(), verdicts: Vec::new() };
    for pair in items(pairs)? {
        let pair = pair?;
        match pair.bind(py).extract()? {
            // Letting other threads run takes longer than hashing this.
            (Message::Bare(Source::Memory(message)), Source::Memory(signature))
                if message.get_ref().len() <= 1 << 16 =>
            {
                batch.waiting.push((message.get_ref().into(), Box::new(signature)));
            }
            (message @ Message::Scoped(_), Source::Memory(signature)) => {
                batch.waiting.push((message.hash().map_err(raise)?, Box::new(signature)));
            }
            (message, signature) => work(py, || batch.add(message.hash()?, signature))?,
        }
        if batch.waiting.len() >= MOST.min(PER_CORE * cores) {
            work(py, || batch.verify())?;
        }
    }
    work(py, || batch.verify())?;
    Ok(batch.verdicts)
}

impl<C: Check> Batch<'_, C> {
    fn add(&mut self, message: ScopedMessage, signature: Source) -> Result<(), Error> {
        let signature: Box<dyn Read + Send> = match signature {
            Source::Memory(bytes) => Box::new(bytes),
            Source::File(stream) if !stream.may_wait => Box::new(stream.file),
            mut stream => {
                let mut start = Vec::new();
                stream.by_ref().take(LONGEST_HELD).read_to_end(&mut start)?;
                if start.len() as u64 == LONGEST_HELD {
                    self.verify()?;
                    return self.record(self.checker.one(message, start.chain(stream)));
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
        let verdicts = self.checker.many(std::mem::take(&mut self.waiting));
        verdicts.into_iter().try_for_each(|verdict| self.record(verdict))
    }

    fn record(&mut self, verdict: Result<C::Valid, Error>) -> Result<(), Error> {
        self.verdicts.push(match verdict {
            Ok(valid) => Ok(valid),
            Err(error) => Err(error.try_into()?),
        });
        Ok(())
    }
}
