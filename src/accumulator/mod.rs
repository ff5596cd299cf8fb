//! The updatable Merkle accumulator over the SIS hash.
//!
//! Empty leaves are zero, and so is the hash of two zeros, so empty subtrees take no memory and no
//! time. An update costs one hash a level.
//!
//! A tree is public: its nodes may decide addresses. [`Hasher::verify`] hashes a path in constant time.
//!
//! ```
//! use fdgs::accumulator::{Accumulator, Hasher};
//! use fdgs::{Backend, Params};
//!
//! let hasher = Hasher::new(&Params::builtin("lattice-128")?, b"a public seed", Backend::best())?;
//! let leaf = vec![7; hasher.node_len()];
//! let mut tree = Accumulator::new(hasher.clone(), 32)?;
//! tree.update(4_000_000_000, &leaf)?;
//!
//! let path = tree.witness(4_000_000_000)?;
//! assert!(hasher.verify(tree.root(), &leaf, &path));
//! # Ok::<(), fdgs::Error>(())
//! ```

mod hasher;
mod path;
#[cfg(test)]
mod tests;
pub(crate) mod update;

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use fdgs_kernels::memory;

pub use hasher::Hasher;
pub use path::Path;
use update::{Nodes, Place};

use crate::Error;
use crate::params::MAX_DEPTH;

/// A tree of 2^depth leaves in memory, of which only the non-zero nodes are stored.
#[derive(Clone)]
pub struct Accumulator {
    hasher: Hasher,
    depth: u32,
    nodes: SparseNodes,
}

#[derive(Clone)]
struct SparseNodes {
    stored: HashMap<Place, Box<[u8]>>,
    zero: Box<[u8]>,
}

impl SparseNodes {
    fn node(&self, height: u32, position: u32) -> &[u8] {
        self.stored.get(&Place { height, position }).unwrap_or(&self.zero)
    }
}

impl Nodes for SparseNodes {
    fn read(&mut self, place: Place, node: &mut [u8]) -> Result<(), Error> {
        node.copy_from_slice(self.node(place.height, place.position));
        Ok(())
    }

    fn write(&mut self, place: Place, node: &[u8]) -> Result<(), Error> {
        if *node == *self.zero {
            self.stored.remove(&place);
        } else {
            self.stored.insert(place, node.into());
        }
        Ok(())
    }
}

impl Accumulator {
    /// The tree of this `depth`, from 1 to 32, with every leaf empty.
    pub fn new(hasher: Hasher, depth: u32) -> Result<Self, Error> {
        check_depth(depth as usize)?;
        let nodes = SparseNodes { stored: HashMap::new(), zero: vec![0; hasher.node_len()].into() };
        Ok(Self { hasher, depth, nodes })
    }

    /// The paper's TAcc: the tree whose first leaves are `leaves`.
    pub fn from_leaves<'a>(
        hasher: Hasher,
        depth: u32,
        leaves: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Self, Error> {
        let mut tree = Self::new(hasher, depth)?;
        tree.update_many((0..=u32::MAX).zip(leaves))?;
        Ok(tree)
    }

    /// The levels between the leaves and the root, ℓ.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// The accumulated value u.
    pub fn root(&self) -> &[u8] {
        self.nodes.node(self.depth, 0)
    }

    /// The leaf at `index`, which is zero if it is empty.
    pub fn leaf(&self, index: u32) -> Result<&[u8], Error> {
        check_index(index, self.depth)?;
        Ok(self.nodes.node(0, index))
    }

    /// The paper's TUpdate: sets one leaf. A leaf of zeros empties it.
    pub fn update(&mut self, index: u32, leaf: &[u8]) -> Result<(), Error> {
        self.update_many([(index, leaf)])
    }

    /// Sets many leaves, hashing each changed node once, on all threads. Of two changes to one leaf
    /// the later counts. On an error, nothing is changed.
    pub fn update_many<'a>(
        &mut self,
        changes: impl IntoIterator<Item = (u32, &'a [u8])>,
    ) -> Result<(), Error> {
        let checked = |(index, leaf): (u32, &'a [u8])| {
            check_index(index, self.depth)?;
            if !self.hasher.is_node(leaf) {
                let bits = self.hasher.node_bits();
                return Err(Error::Argument(format!(
                    "a leaf must be {bits} bits, padded with zeros to whole bytes"
                )));
            }
            Ok((index, leaf))
        };
        let changes: BTreeMap<u32, &[u8]> =
            changes.into_iter().map(checked).collect::<Result<_, _>>()?;
        let (indices, leaves): (Vec<u32>, Vec<&[u8]>) = changes.into_iter().unzip();
        let leaves = concat(leaves.into_iter(), self.hasher.node_len())?;
        update::update(&self.hasher, self.depth, &mut self.nodes, indices, leaves)
    }

    pub(crate) fn node(&self, place: Place) -> &[u8] {
        self.nodes.node(place.height, place.position)
    }

    /// The paper's TWitness: the path from the leaf at `index` to the root.
    pub fn witness(&self, index: u32) -> Result<Path, Error> {
        check_index(index, self.depth)?;
        let siblings = (0..self.depth).map(|height| self.nodes.node(height, index >> height ^ 1));
        Path::new(&self.hasher, index, &siblings.collect::<Vec<_>>().concat())
    }
}

impl fmt::Debug for Accumulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stored = self.nodes.stored.len();
        f.debug_struct("Accumulator").field("depth", &self.depth).field("nodes", &stored).finish()
    }
}

/// `nodes` of `len` bytes, side by side.
pub(crate) fn concat<'a>(
    nodes: impl ExactSizeIterator<Item = &'a [u8]>,
    len: usize,
) -> Result<Vec<u8>, Error> {
    let mut all = Vec::new();
    memory::reserve(&mut all, nodes.len().saturating_mul(len))?;
    nodes.for_each(|node| all.extend(node));
    Ok(all)
}

fn check_depth(depth: usize) -> Result<(), Error> {
    if (1..=MAX_DEPTH as usize).contains(&depth) {
        return Ok(());
    }
    Err(Error::Argument(format!("a tree's depth must be from 1 to {MAX_DEPTH}, not {depth}")))
}

fn check_index(index: u32, depth: u32) -> Result<(), Error> {
    if u64::from(index) >> depth == 0 {
        return Ok(());
    }
    Err(Error::Argument(format!("a tree of depth {depth} has no leaf {index}")))
}
