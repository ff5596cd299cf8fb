//! The tree's hash function.

use std::fmt;
use std::sync::Arc;

use fdgs_kernels::secrecy::classify;
use fdgs_kernels::{Backend, Buffer};
use subtle::{Choice, ConditionallySelectable};

use super::Path;
use crate::ground::hash::Hashes;
use crate::ground::lanes::{Lanes, on_lanes};
use crate::ground::secret::declassify_equal;
use crate::lattice::SisHash;
use crate::{Error, Params};

/// The hash h_A of two nodes to one. Clones share the matrix.
///
/// A node is a string of [`node_bits`](Self::node_bits) bits, packed from the lowest bit of the
/// first byte and padded with zeros.
#[derive(Clone)]
pub struct Hasher(pub(crate) Lanes<Arc<SisHash<u16>>, Arc<SisHash<u32>>>);

impl Hasher {
    /// The paper's TSetup: expands A from a public `seed`.
    pub fn new(params: &Params, seed: &[u8], backend: Backend) -> Result<Self, Error> {
        let (hashes, dimension) =
            (Hashes::new(params.security(), backend), params.hash_dimension());
        let hasher = Self(if params.is_narrow() {
            Lanes::Narrow(Arc::new(SisHash::new(params.field(backend)?, hashes, seed, dimension)))
        } else {
            Lanes::Wide(Arc::new(SisHash::new(params.field(backend)?, hashes, seed, dimension)))
        });
        // So that `verify`, which has no way to report it, cannot run out of memory.
        on_lanes!(&hasher.0, hash => hash.matrix.expand().map(drop))?;
        Ok(hasher)
    }

    /// The bits in a node, n_H·k.
    pub fn node_bits(&self) -> usize {
        on_lanes!(&self.0, hash => hash.node_bits())
    }

    /// The bytes in a node.
    pub fn node_len(&self) -> usize {
        self.node_bits().div_ceil(8)
    }

    /// The paper's TVerify: whether `path` leads from `leaf` to `root`.
    ///
    /// A path to an empty leaf verifies like any other, and one of a shorter tree's depth proves an
    /// inner node. Check [`Path::depth`], and that the leaf is not zero, where that matters.
    pub fn verify(&self, root: &[u8], leaf: &[u8], path: &Path) -> bool {
        matches!(self.climb(root, leaf, path), Ok(Some(_)))
    }

    /// If `path` leads from `leaf` to `root`: the two children, left then right, of each node on
    /// the way, starting with the root's. The index decides no branch or address.
    pub(crate) fn climb(
        &self,
        root: &[u8],
        leaf: &[u8],
        path: &Path,
    ) -> Result<Option<Buffer<u8>>, Error> {
        let len = self.node_len();
        if !self.is_node(leaf) || path.siblings().len() != path.depth() as usize * len {
            return Ok(None);
        }
        let (mut node, mut levels) = (Buffer::from(leaf), Buffer::new(2 * path.siblings().len()));
        let mut index = Buffer::from(&[path.index()][..]);
        classify(&mut index);
        let steps = levels.chunks_exact_mut(2 * len).rev().zip(path.siblings().chunks_exact(len));
        for (height, (children, sibling)) in steps.enumerate() {
            let (left, right) = children.split_at_mut(len);
            left.copy_from_slice(&node);
            right.copy_from_slice(sibling);
            let is_right = Choice::from((index[0] >> height & 1) as u8);
            left.iter_mut().zip(right).for_each(|(a, b)| u8::conditional_swap(a, b, is_right));
            self.hash_pairs(children, &mut node)?;
        }
        // Declassified: the verdict.
        Ok(declassify_equal(&node, root).then_some(levels))
    }

    /// Whether `bytes` have a node's length and padding.
    pub(crate) fn is_node(&self, bytes: &[u8]) -> bool {
        bytes.len() == self.node_len() && bytes[bytes.len() - 1] & self.padding() == 0
    }

    /// The bits of a node's last byte that are padding.
    pub(crate) fn padding(&self) -> u8 {
        !(u8::MAX >> (8 * self.node_len() - self.node_bits()))
    }

    /// Whether `bytes` are a node that is bin() of a vector mod q.
    pub(crate) fn is_canonical(&self, bytes: &[u8]) -> bool {
        self.is_node(bytes) && on_lanes!(&self.0, hash => hash.is_reduced(bytes))
    }

    /// Hashes each pair of nodes in `children` to a node in `parents`.
    pub(crate) fn hash_pairs(&self, children: &[u8], parents: &mut [u8]) -> Result<(), Error> {
        on_lanes!(&self.0, hash => hash.hash_pairs(children, parents))
    }

    /// [`hash_pairs`](Self::hash_pairs) for public nodes, which may decide addresses.
    pub(crate) fn hash_pairs_vartime(
        &self,
        children: &[u8],
        parents: &mut [u8],
    ) -> Result<(), Error> {
        on_lanes!(&self.0, hash => hash.hash_pairs_vartime(children, parents))
    }

    /// Whether public `parents` are the hashes of the pairs of nodes in `children`. It errs with a
    /// chance below 2^−λ, and only by saying that they are.
    pub(crate) fn are_parents(&self, children: &[u8], parents: &[u8]) -> Result<bool, Error> {
        let mut nodes =
            [children, parents].into_iter().flat_map(|nodes| nodes.chunks_exact(self.node_len()));
        let are_nodes = self.padding() == 0 || nodes.all(|node| self.is_node(node));
        Ok(are_nodes && on_lanes!(&self.0, hash => hash.are_parents(children, parents))?)
    }
}

impl fmt::Debug for Hasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hasher").field("node_bits", &self.node_bits()).finish_non_exhaustive()
    }
}
