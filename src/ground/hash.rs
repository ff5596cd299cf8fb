//! Every use of TurboSHAKE, each under a label of its own.
//!
//! A *frame* is the label and then each part, all preceded by their lengths, so that no two
//! inputs run together.

use fdgs_kernels::{Backend, Buffer, Strength, WideHash, WideXof};
use turboshake::digest::ExtendableOutput;
use turboshake::{TurboShake128, TurboShake256};

/// What every label starts with; the number is the format version.
const PREFIX: &[u8] = b"fdgs/1/";

/// A choice of TurboSHAKE and of output length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hashes {
    pub(crate) backend: Backend,
    pub(crate) strength: Strength,
    /// λ bits, and at least 128.
    pub(crate) seed_len: usize,
    /// Twice a seed.
    pub(crate) digest_len: usize,
}

impl Hashes {
    /// The hashes for `security` bits.
    pub(crate) fn new(security: u32, backend: Backend) -> Self {
        let strength = if security <= 128 { Strength::Bits128 } else { Strength::Bits256 };
        let seed_len = security.max(128).div_ceil(8) as usize;
        Self { backend, strength, seed_len, digest_len: 2 * seed_len }
    }

    /// The hashes that serve every level: for keys and messages.
    pub(crate) fn strongest(backend: Backend) -> Self {
        Self::new(256, backend)
    }

    /// The digest of a few short `parts`.
    pub(crate) fn digest(&self, label: &str, parts: &[&[u8]]) -> Buffer<u8> {
        let (frame, mut digest) = (frame(label, parts), Buffer::new(self.digest_len));
        match self.strength {
            Strength::Bits128 => TurboShake128::digest_xof(&frame[..], &mut digest),
            _ => TurboShake256::digest_xof(&frame[..], &mut digest),
        }
        digest
    }

    /// The [`digest`](Self::digest) of each of some public `inputs` of one shape, side by side.
    #[cfg(feature = "store")]
    pub(crate) fn digest_each<const N: usize>(
        &self,
        label: &str,
        inputs: impl ExactSizeIterator<Item = [impl AsRef<[u8]>; N]>,
    ) -> Vec<u8> {
        let (count, mut frames) = (inputs.len(), Vec::new());
        for parts in inputs {
            let parts = parts.each_ref().map(AsRef::as_ref);
            write_frame(label, &parts, |bytes| frames.extend_from_slice(bytes));
        }
        let mut digests = vec![0; count * self.digest_len];
        if let Some(len) = frames.len().checked_div(count) {
            // TurboSHAKE's default domain byte, as in `digest`.
            let (domain, digests) = (0x1f, (&mut digests[..], self.digest_len));
            fdgs_kernels::hash_each(self.backend, self.strength, domain, (&frames, len), digests);
        }
        digests
    }

    /// An endless stream, expanded from `parts`.
    pub(crate) fn stream(&self, label: &str, parts: &[&[u8]]) -> WideXof {
        WideXof::new(self.backend, self.strength, &frame(label, parts))
    }

    /// Starts to hash a long body, which [`finish`](Self::finish) then labels.
    pub(crate) fn start(&self) -> WideHash {
        WideHash::new(self.backend, self.strength)
    }

    /// The digest of a long `body` and a few short `parts`.
    pub(crate) fn finish(&self, body: WideHash, label: &str, parts: &[&[u8]]) -> Buffer<u8> {
        let mut digest = Buffer::new(self.digest_len);
        body.finish(&frame(label, parts), &mut digest);
        digest
    }

    /// [`finish`](Self::finish) for a body that is at hand.
    pub(crate) fn digest_long(&self, body: &[u8], label: &str, parts: &[&[u8]]) -> Buffer<u8> {
        let mut hash = self.start();
        hash.update(body);
        self.finish(hash, label, parts)
    }
}

fn frame(label: &str, parts: &[&[u8]]) -> Buffer<u8> {
    let label_len = PREFIX.len() + label.len();
    let mut frame =
        Buffer::new(1 + label_len + parts.iter().map(|part| 4 + part.len()).sum::<usize>());
    let mut end = 0;
    write_frame(label, parts, |bytes| {
        frame[end..][..bytes.len()].copy_from_slice(bytes);
        end += bytes.len();
    });
    frame
}

#[inline]
fn write_frame(label: &str, parts: &[&[u8]], mut append: impl FnMut(&[u8])) {
    append(&[(PREFIX.len() + label.len()) as u8]);
    append(PREFIX);
    append(label.as_bytes());
    for part in parts {
        append(&(part.len() as u32).to_le_bytes());
        append(part);
    }
}
