//! Several epochs that a verifier accepts at once, as while one gives way to the next.

use std::io::{self, Chain, Cursor, Read};

use super::preamble::Preamble;
use super::{Epoch, Verifier};
use crate::{Dearmor, Error, Kind};

/// The epochs of a [`Verifier`], for a caller who picks a signature's epoch in one step and checks
/// it in another.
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
pub struct Window(Verifier);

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
        Verifier::new(epochs).map(Self)
    }

    /// Reads as much of `signature` as names its epoch, and verifies nothing. If that is none of
    /// these, the error is [`Error::Invalid`].
    pub fn select<R: Read>(&self, signature: R) -> Result<Selection<'_, R>, Error> {
        let mut signature = Dearmor::of(Kind::Signature, signature);
        let named = Preamble::read_start(Kind::Signature, &mut signature)
            .and_then(|start| Ok((self.0.named(&start)?, start.to_bytes())));
        let (epoch, start) = named.map_err(|cause| cause.invalid(Kind::Signature))?;
        Ok(Selection { epoch, signature: Cursor::new(start).chain(signature) })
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
