//! Eight TurboSHAKE instances (RFC 9861) side by side.
//!
//! The lane count is part of the definition, and is the same on every back end. Streams are dealt
//! to the lanes in 64-bit words, which is how vector registers hold them, so nothing is transposed.

use turboshake::digest::{ExtendableOutput, Update};
use turboshake::{CTurboShake128, CTurboShake256};

use crate::buffer::wipe;
use crate::operand::{LANES, State};
use crate::{Backend, dispatch};

/// TurboSHAKE's domain bytes for the three uses in this file.
const XOF_LANE: u8 = 0x01;
const HASH_LANE: u8 = 0x02;
const HASH_ROOT: u8 = 0x03;

/// Which TurboSHAKE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strength {
    /// TurboSHAKE128.
    Bits128,
    /// TurboSHAKE256.
    Bits256,
}

impl Strength {
    /// The rate of one instance, in 64-bit words.
    pub(crate) fn rate(self) -> usize {
        match self {
            Self::Bits128 => 21,
            Self::Bits256 => 17,
        }
    }

    /// The bytes that all lanes together take or give between two permutations.
    fn block(self) -> usize {
        self.rate() * LANES * 8
    }
}

/// Absorbs and pads `messages`, one a lane, each of `len` bytes. One permutation is still due.
fn absorb_each(
    state: &mut State,
    backend: Backend,
    rate: usize,
    domain: u8,
    len: usize,
    messages: &[u8],
) {
    let whole = len / 8;
    let lanes: [&[u8]; LANES] = std::array::from_fn(|lane| &messages[lane * len..][..len]);
    for first in (0..=whole).step_by(rate) {
        if first > 0 {
            dispatch::keccak(backend, state);
        }
        let count = rate.min(whole - first);
        let words = lanes.map(|message| &message[8 * first..].as_chunks().0[..count]);
        for (at, row) in state.0[..count].iter_mut().enumerate() {
            *row = std::array::from_fn(|lane| row[lane] ^ u64::from_le_bytes(words[lane][at]));
        }
    }
    for (lane, message) in lanes.into_iter().enumerate() {
        let rest = message[8 * whole..].iter();
        state.0[whole % rate][lane] ^=
            rest.rfold(u64::from(domain), |word, &byte| word << 8 | u64::from(byte));
        state.0[rate - 1][lane] ^= 1 << 63;
    }
}

/// An endless stream of bytes: lane j is TurboSHAKE(input ‖ j, 0x01), and the stream takes eight
/// bytes from each lane in turn.
#[derive(Clone, Debug)]
pub struct WideXof {
    state: State,
    backend: Backend,
    strength: Strength,
    /// Bytes of the current block already given out.
    position: usize,
}

impl WideXof {
    /// The stream for `input`.
    pub fn new(backend: Backend, strength: Strength, input: &[u8]) -> Self {
        let mut messages = crate::Buffer::<u8>::new(LANES * (input.len() + 1));
        for (lane, message) in messages.chunks_exact_mut(input.len() + 1).enumerate() {
            message[..input.len()].copy_from_slice(input);
            message[input.len()] = lane as u8;
        }
        let mut state = State::new();
        absorb_each(&mut state, backend, strength.rate(), XOF_LANE, input.len() + 1, &messages);
        Self { state, backend, strength, position: strength.block() }
    }

    /// The bytes left in this block and the next `blocks`. Whole blocks are written with no copy.
    pub(crate) fn len_to_boundary(&self, blocks: usize) -> usize {
        (blocks + 1) * self.strength.block() - self.position
    }

    /// Writes the stream's next bytes.
    pub fn fill(&mut self, output: &mut [u8]) {
        let block = self.strength.block();
        let (head, rest) = output.split_at_mut(output.len().min(block - self.position));
        head.copy_from_slice(&self.state.bytes()[self.position..][..head.len()]);
        self.position += head.len();
        if rest.is_empty() {
            return;
        }
        let (blocks, tail) = rest.split_at_mut(rest.len() / block * block);
        if !blocks.is_empty() {
            dispatch::squeeze_blocks(self.backend, &mut self.state, self.strength.rate(), blocks);
        }
        if !tail.is_empty() {
            dispatch::keccak(self.backend, &mut self.state);
            tail.copy_from_slice(&self.state.bytes()[..tail.len()]);
            self.position = tail.len();
        }
    }
}

/// A hash of long input, as a tree of depth one.
///
/// The input, padded with zeros to a multiple of 64 bytes, is dealt eight bytes at a time to the
/// lanes. Lane j gives cⱼ = TurboSHAKE(its share, 0x02), of 32 bytes for TurboSHAKE128 and 64 for
/// TurboSHAKE256. The digest is TurboSHAKE(label ‖ c₀ ‖ … ‖ c₇ ‖ input length as `u64`, 0x03).
#[derive(Clone, Debug)]
pub struct WideHash {
    state: State,
    backend: Backend,
    strength: Strength,
    /// Bytes of the current block already taken in.
    position: usize,
    length: u64,
}

impl WideHash {
    /// The hash of nothing yet.
    pub fn new(backend: Backend, strength: Strength) -> Self {
        Self { state: State::new(), backend, strength, position: 0, length: 0 }
    }

    /// Appends `input`.
    pub fn update(&mut self, input: &[u8]) {
        self.length += input.len() as u64;
        let block = self.strength.block();
        let (head, rest) = input.split_at(input.len().min((block - self.position) % block));
        self.absorb_part(head);
        let (blocks, tail) = rest.split_at(rest.len() / block * block);
        if !blocks.is_empty() {
            dispatch::absorb_blocks(self.backend, &mut self.state, self.strength.rate(), blocks);
        }
        self.absorb_part(tail);
    }

    /// Takes in bytes that do not reach past the current block.
    fn absorb_part(&mut self, part: &[u8]) {
        for (state, byte) in self.state.bytes()[self.position..].iter_mut().zip(part) {
            *state ^= byte;
        }
        self.position += part.len();
        if self.position == self.strength.block() {
            dispatch::keccak(self.backend, &mut self.state);
            self.position = 0;
        }
    }

    /// Writes the digest, of any length, under `label`.
    pub fn finish(mut self, label: &[u8], digest: &mut [u8]) {
        self.absorb_part(&[0; 64][..self.position.next_multiple_of(64) - self.position]);
        for lane in 0..LANES {
            self.state.0[self.position / 64][lane] ^= u64::from(HASH_LANE);
            self.state.0[self.strength.rate() - 1][lane] ^= 1 << 63;
        }
        dispatch::keccak(self.backend, &mut self.state);
        match self.strength {
            Strength::Bits128 => self.root::<CTurboShake128<HASH_ROOT>, 32>(label, digest),
            Strength::Bits256 => self.root::<CTurboShake256<HASH_ROOT>, 64>(label, digest),
        }
    }

    fn root<H: Default + Update + ExtendableOutput, const CHAIN: usize>(
        &self,
        label: &[u8],
        digest: &mut [u8],
    ) {
        let mut root = H::default().chain(label);
        let mut chain = [0u8; CHAIN];
        for lane in 0..LANES {
            self.state.read_lane(lane, &mut chain);
            root.update(&chain);
        }
        wipe(&mut chain);
        root.chain(self.length.to_le_bytes()).finalize_xof_into(digest);
    }
}

/// Plain TurboSHAKE, with the byte `domain`, of each `message_len` bytes of `messages`; the results
/// go side by side into `digests`.
///
/// # Panics
/// Unless `domain` is from 0x01 to 0x7f, `message_len` is positive, `digest_len` is from 1 to 136,
/// and both slices hold the same whole number of items.
pub fn hash_each(
    backend: Backend,
    strength: Strength,
    domain: u8,
    (messages, message_len): (&[u8], usize),
    (digests, digest_len): (&mut [u8], usize),
) {
    assert!((0x01..=0x7f).contains(&domain), "domain byte out of range");
    assert!(message_len > 0 && (1..=136).contains(&digest_len), "length out of range");
    let count = digests.len() / digest_len;
    assert!(
        digests.len() == count * digest_len && messages.len() == count * message_len,
        "each message needs one digest"
    );
    let (rate, digests) = (strength.rate(), (digests, digest_len));
    dispatch::hash_each(backend, rate, domain, (messages, message_len), digests);
}
