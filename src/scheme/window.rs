//! Several epochs that a verifier accepts at once, as while one gives way to the next.

use std::collections::BTreeMap;
use std::io::{self, Chain, Cursor, Read};

use super::Epoch;
use super::preamble::Preamble;
use crate::{Dearmor, Error, GroupId, Kind};

/// The epochs of one group that a verifier accepts.
///
/// A member who is in any of them can sign, so a revocation takes effect when the last epoch with
/// that member has expired or left the window.
///
/// ```
/// # fn check(epochs: [fdgs::Epoch; 2], file: std::fs::File) -> Result<(), fdgs::Error> {
/// let window = fdgs::Window::new(epochs)?;
/// let signature = window.select(file)?;
/// signature.epoch().verify("hello", signature)?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Window {
    group: GroupId,
    epochs: BTreeMap<u64, Epoch>,
}

/// A signature, to be read from its start, and the epoch that it names.
#[derive(Debug)]
pub struct Selection<'a, R> {
    epoch: &'a Epoch,
    signature: Chain<Cursor<Vec<u8>>, Dearmor<R>>,
}

impl Window {
    /// The window of these `epochs`: one or more, of one group, and not two with one number unless
    /// they are the same.
    pub fn new(epochs: impl IntoIterator<Item = Epoch>) -> Result<Self, Error> {
        let mut epochs = epochs.into_iter().peekable();
        let first = epochs.peek().ok_or_else(|| Error::Argument("no epoch is given".into()))?;
        let mut window = Self { group: first.group().id(), epochs: BTreeMap::new() };
        for epoch in epochs {
            window.group.check(Kind::Epoch, epoch.group().id())?;
            let (number, held) = (epoch.number(), window.epochs.entry(epoch.number()));
            let held = held.or_insert_with(|| epoch.clone());
            if held.root() != epoch.root() || held.validity() != epoch.validity() {
                return Err(Error::Argument(format!(
                    "the manager has signed two different epochs with the number {number}"
                )));
            }
        }
        Ok(window)
    }

    /// Reads as much of `signature` as names its epoch, and verifies nothing. If that is none of
    /// these, the error is [`Error::Invalid`].
    pub fn select<R: Read>(&self, signature: R) -> Result<Selection<'_, R>, Error> {
        let mut signature = Dearmor::of(Kind::Signature, signature);
        let named = Preamble::read_start(Kind::Signature, &mut signature)
            .and_then(|start| Ok((self.named(&start)?, start.to_bytes())));
        let (epoch, start) = named.map_err(|cause| cause.invalid(Kind::Signature))?;
        Ok(Selection { epoch, signature: Cursor::new(start).chain(signature) })
    }

    fn named(&self, &Preamble { header, epoch: found, .. }: &Preamble) -> Result<&Epoch, Error> {
        self.group.check(header.kind, header.id)?;
        self.epochs.get(&found).ok_or_else(|| match self.epochs.keys().next() {
            Some(&expected) if self.epochs.len() == 1 => Error::WrongEpoch { expected, found },
            _ => Error::OutsideWindow { found },
        })
    }
}

impl<'a, R> Selection<'a, R> {
    /// The epoch to verify the signature with.
    pub fn epoch(&self) -> &'a Epoch {
        self.epoch
    }
}

impl<R: Read> Read for Selection<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.signature.read(bytes)
    }
}
