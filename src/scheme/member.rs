//! A member's secret key: the paper's UKgen.

use std::fmt;
use std::io::Read;

use fdgs_kernels::secrecy::{classify, declassify};
use fdgs_kernels::{Buffer, WideXof};
use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::key_file;
use super::{GroupKey, MemberPublicKey};
use crate::accumulator::Hasher;
use crate::ground::hash::Hashes;
use crate::ground::secret::{SEED_LEN, fresh};
use crate::{Error, Kind};

/// A member's secret key, for one group.
#[derive(Clone)]
pub struct MemberKey {
    pub(super) group: GroupKey,
    pub(super) seed: Buffer<u8>,
    /// The paper's x, as two nodes.
    pub(super) preimage: Buffer<u8>,
    public: MemberPublicKey,
}

impl MemberKey {
    /// Makes a key for `group`. Hand [`public`](Self::public) to the manager to join.
    pub fn generate<R: TryCryptoRng + ?Sized>(
        group: &GroupKey,
        rng: &mut R,
    ) -> Result<Self, Error> {
        Self::from_seed(group, fresh(rng)?)
    }

    fn from_seed(group: &GroupKey, seed: Buffer<u8>) -> Result<Self, Error> {
        let stream =
            Hashes::strongest(group.backend()).stream("member/key", &[group.digest(), &seed]);
        let (preimage, leaf) = key_pair(group.hasher(), stream)?;
        Ok(Self {
            group: group.clone(),
            seed,
            preimage,
            public: MemberPublicKey::new(group.id(), &leaf),
        })
    }

    /// The public half.
    pub fn public(&self) -> &MemberPublicKey {
        &self.public
    }

    /// The key as a file. Keep it secret.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        key_file::encode(self.group.header(Kind::MemberKey), &self.seed, self.group.backend())
    }

    /// Reads a key of `group`.
    pub fn read(group: &GroupKey, mut input: impl Read) -> Result<Self, Error> {
        let header = group.header(Kind::MemberKey);
        header.expect(&mut input)?;
        let mut seed = key_file::decode(header, SEED_LEN, group.backend(), input)?;
        classify(&mut seed);
        Self::from_seed(group, seed)
    }
}

/// m uniform bits x from `stream`, and p = bin(A·x).
pub(super) fn key_pair(
    hasher: &Hasher,
    mut stream: WideXof,
) -> Result<(Buffer<u8>, Vec<u8>), Error> {
    let len = hasher.node_len();
    let (mut preimage, mut image) = (Buffer::new(2 * len), vec![0; len]);
    stream.fill(&mut preimage);
    preimage.chunks_exact_mut(len).for_each(|node| node[len - 1] &= !hasher.padding());
    hasher.hash_pairs(&preimage, &mut image)?;
    // Declassified: this is the public key.
    declassify(&mut image);
    Ok((preimage, image))
}

impl fmt::Debug for MemberKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemberKey").field("group", &self.group.id()).finish_non_exhaustive()
    }
}
