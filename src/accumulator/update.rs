//! TUpdate for many leaves at once, over any storage.

use fdgs_kernels::memory;

use super::Hasher;
use crate::Error;

/// Where a node is. Height 0 holds the leaves, and the root is position 0 of height ℓ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) height: u32,
    pub(crate) position: u32,
}

/// Storage for a tree.
pub(crate) trait Nodes {
    /// Copies a node out, which is zero if it was never written.
    fn read(&mut self, place: Place, node: &mut [u8]) -> Result<(), Error>;

    fn write(&mut self, place: Place, node: &[u8]) -> Result<(), Error>;
}

/// Sets the leaves at strictly ascending `positions` to the nodes in `changed`, and hashes upwards
/// a level at a time. Each level is read and written in ascending order.
pub(crate) fn update(
    hasher: &Hasher,
    depth: u32,
    nodes: &mut impl Nodes,
    mut positions: Vec<u32>,
    mut changed: Vec<u8>,
) -> Result<(), Error> {
    let len = hasher.node_len();
    for height in 0..=depth {
        for (&position, node) in positions.iter().zip(changed.chunks_exact(len)) {
            nodes.write(Place { height, position }, node)?;
        }
        if height == depth {
            break;
        }
        let (mut parents, mut children) = (Vec::new(), Vec::new());
        let pairs = positions.chunk_by(|a, b| a >> 1 == b >> 1).count();
        memory::reserve(&mut children, pairs.saturating_mul(2 * len))?;
        let mut fresh = changed.chunks_exact(len).zip(&positions).peekable();
        while let Some(parent) = fresh.peek().map(|&(_, position)| position >> 1) {
            parents.push(parent);
            for child in [parent << 1, parent << 1 | 1] {
                let start = children.len();
                children.resize(start + len, 0);
                match fresh.next_if(|&(_, &position)| position == child) {
                    Some((node, _)) => children[start..].copy_from_slice(node),
                    None => {
                        nodes.read(Place { height, position: child }, &mut children[start..])?
                    }
                }
            }
        }
        changed.truncate(parents.len() * len);
        hasher.hash_pairs(&children, &mut changed)?;
        positions = parents;
    }
    Ok(())
}

/// The nodes that an [`update`] of the leaves at `indices` reads, in its order: those beside the
/// leaves' paths that are on none of them.
pub(crate) fn siblings(indices: &[u32], depth: u32) -> impl Iterator<Item = Place> {
    (0..depth).flat_map(move |height| {
        let families = indices.chunk_by(move |a, b| a >> height >> 1 == b >> height >> 1);
        families.filter_map(move |family| {
            let (first, last) = (family[0] >> height, family[family.len() - 1] >> height);
            (first == last).then_some(Place { height, position: first ^ 1 })
        })
    })
}
