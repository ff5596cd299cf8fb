//! A guard on the byte of flags in redb's header, which has no checksum.
//!
//! One bit of it tells which of two slots holds the latest commit. With that bit flipped, the file
//! is just as a crash before the end of that commit leaves it, and redb goes back to the one before.
//! So while the file is open, the two bytes of padding after the flags hold a copy and its
//! complement. They are in the same sector, and reach the disk together. A closed file needs none,
//! since closing commits once more and leaves the same tables in both slots.

use std::borrow::Cow;

use super::fault::Fault;

pub(super) const HEADER_LEN: usize = 320;

/// The offset of the flags.
pub(super) const FLAGS: usize = 9;
pub(super) const SECOND_SLOT_IS_PRIMARY: u8 = 1;
pub(super) const LEFT_OPEN: u8 = 2;
pub(super) const TWO_PHASE: u8 = 4;

/// What to write in place of `bytes`, which redb puts at `offset`.
pub(super) fn guarded(offset: u64, bytes: &[u8]) -> Cow<'_, [u8]> {
    let mut bytes = Cow::from(bytes);
    if offset == 0 && bytes.len() >= HEADER_LEN && bytes[FLAGS] & LEFT_OPEN != 0 {
        let flags = bytes[FLAGS];
        bytes.to_mut()[FLAGS + 1..][..2].copy_from_slice(&[flags, !flags]);
    }
    bytes
}

/// Compares the flags with their copy, if there is a whole one.
pub(super) fn check(header: &[u8; HEADER_LEN]) -> Result<(), Fault> {
    let [flags, copy, complement] = [0, 1, 2].map(|at| header[FLAGS + at]);
    if copy == !complement && copy != flags {
        return Err(Fault::damaged("the flags in its header are altered"));
    }
    Ok(())
}
