//! Proofs of membership.

use std::fmt;

use fdgs_kernels::Buffer;
use zeroize::Zeroizing;

use super::{Hasher, check_depth, check_index};
use crate::Error;

/// The paper's witness w: a leaf's index, and the sibling of each node above it.
///
/// It tells which leaf is meant, so it is wiped on drop and hidden from `Debug`.
#[derive(Clone)]
pub struct Path {
    index: Zeroizing<u32>,
    depth: u32,
    siblings: Buffer<u8>,
}

impl Path {
    /// The path with these `siblings`: one node for each level, the leaf's sibling first.
    pub fn new(hasher: &Hasher, index: u32, siblings: &[u8]) -> Result<Self, Error> {
        let nodes = siblings.chunks(hasher.node_len());
        let depth = nodes.len();
        check_depth(depth)?;
        check_index(index, depth as u32)?;
        if !nodes.into_iter().all(|node| hasher.is_node(node)) {
            return Err(Error::Argument("a sibling is cut short, or has a padding bit set".into()));
        }
        Ok(Self { index: index.into(), depth: depth as u32, siblings: siblings.into() })
    }

    /// The leaf's index. Its highest bit picks a child of the root.
    pub fn index(&self) -> u32 {
        *self.index
    }

    /// The number of siblings.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// The siblings, side by side, the leaf's first.
    pub fn siblings(&self) -> &[u8] {
        &self.siblings
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Path").field("depth", &self.depth).finish_non_exhaustive()
    }
}
