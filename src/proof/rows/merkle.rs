//! The Merkle tree over salted columns, and multi-proofs in it.

use fdgs_kernels::hash_each;

use crate::Error;
use crate::ground::hash::Hashes;
use crate::ground::jobs;

/// TurboSHAKE's domain bytes for leaves and for inner nodes.
const LEAF: u8 = 0x04;
const NODE: u8 = 0x05;

/// Nodes that one thread hashes at a time.
const SHARE: usize = 512;

/// Hashes each salted column of `leaf_len` bytes to its digest.
#[inline(never)] // `fdgs profile` finds it by name.
pub(super) fn hash_leaves(hashes: &Hashes, leaves: &[u8], leaf_len: usize, digests: &mut [u8]) {
    hash_each(
        hashes.backend,
        hashes.strength,
        LEAF,
        (leaves, leaf_len),
        (digests, hashes.digest_len),
    );
}

fn hash_pairs(hashes: &Hashes, children: &[u8], parents: &mut [u8]) {
    let len = hashes.digest_len;
    hash_each(hashes.backend, hashes.strength, NODE, (children, 2 * len), (parents, len));
}

/// Every level of a tree, from the leaves' digests up to the root.
#[derive(Debug, Default)]
pub(in crate::proof) struct Tree {
    levels: Vec<Vec<u8>>,
}

impl Tree {
    /// Room for the digests of `count` leaves, a power of two. It reuses the memory that it has.
    pub(in crate::proof) fn leaves(&mut self, hashes: &Hashes, count: usize) -> &mut [u8] {
        self.levels.resize(count.ilog2() as usize + 1, Vec::new());
        for (height, level) in self.levels.iter_mut().enumerate() {
            level.resize((count >> height) * hashes.digest_len, 0);
        }
        &mut self.levels[0]
    }

    /// Hashes upwards from the [`leaves`](Self::leaves).
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(in crate::proof) fn grow(&mut self, hashes: &Hashes) {
        let share = SHARE * hashes.digest_len;
        for height in 1..self.levels.len() {
            let (below, above) = self.levels.split_at_mut(height);
            let shares = below[height - 1].chunks(2 * share).zip(above[0].chunks_mut(share));
            jobs::map(shares, |(children, parents)| hash_pairs(hashes, children, parents));
        }
    }

    pub(in crate::proof) fn root(&self) -> &[u8] {
        &self.levels[self.levels.len() - 1]
    }

    /// The multi-proof for the leaves at ascending `positions`.
    pub(in crate::proof) fn prove(&self, positions: &[usize]) -> Vec<u8> {
        let len = self.root().len();
        let nodes = siblings(positions, self.levels.len() - 1).into_iter();
        let nodes = nodes.map(|(height, position)| &self.levels[height][position * len..][..len]);
        nodes.collect::<Vec<_>>().concat()
    }
}

/// The height and position of each node in the multi-proof for ascending `positions`: the siblings
/// that cannot be computed, from the leaves upwards and from left to right.
pub(crate) fn siblings(positions: &[usize], depth: usize) -> Vec<(usize, usize)> {
    let (mut known, mut needed) = (positions.to_vec(), Vec::with_capacity(depth * positions.len()));
    for height in 0..depth {
        let families = known.chunk_by(|a, b| a / 2 == b / 2);
        needed.extend(families.filter(|it| it.len() == 1).map(|only| (height, only[0] ^ 1)));
        climb(&mut known);
    }
    needed
}

/// Replaces ascending `positions` by those of their parents.
fn climb(positions: &mut Vec<usize>) {
    positions.iter_mut().for_each(|position| *position /= 2);
    positions.dedup();
}

/// The root that the leaves with these `digests`, at ascending `positions`, and their `proof` imply.
pub(super) fn root(
    hashes: &Hashes,
    depth: usize,
    positions: &[usize],
    mut digests: Vec<u8>,
    mut proof: &[u8],
) -> Result<Vec<u8>, Error> {
    let (len, mut known) = (hashes.digest_len, positions.to_vec());
    let short = || Error::Rejected("its Merkle path has the wrong length");
    let mut children = Vec::with_capacity(2 * digests.len());
    for _ in 0..depth {
        let mut computed = &digests[..];
        children.clear();
        for family in known.chunk_by(|a, b| a / 2 == b / 2) {
            for child in [family[0] & !1, family[0] | 1] {
                let node = if family.contains(&child) {
                    computed.split_off(..len)
                } else {
                    proof.split_off(..len)
                };
                children.extend_from_slice(node.ok_or_else(short)?);
            }
        }
        climb(&mut known);
        digests.truncate(known.len() * len);
        hash_pairs(hashes, &children, &mut digests);
    }
    if proof.is_empty() { Ok(digests) } else { Err(short()) }
}

/// The most nodes in the multi-proof for so many `opened` leaves, which they need if spread evenly.
/// Each node above an opened leaf has two children, and those that are no such nodes are sent.
pub(crate) fn most_siblings(leaves: usize, opened: usize) -> usize {
    let reached = |height: u32| opened.min(leaves >> height);
    (0..leaves.ilog2()).map(|height| 2 * reached(height + 1) - reached(height)).sum()
}

/// The mean number of nodes in a Merkle multi-proof, over all choices of `opened` distinct leaves.
pub(crate) fn expected_siblings(leaves: usize, opened: usize) -> f64 {
    let reached = |span: usize| {
        let misses =
            (0..opened).map(|i| (leaves - span).saturating_sub(i) as f64 / (leaves - i) as f64);
        (leaves / span) as f64 * (1.0 - misses.product::<f64>())
    };
    (0..leaves.ilog2()).map(|height| 2.0 * reached(2 << height) - reached(1 << height)).sum()
}
